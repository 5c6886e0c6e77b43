// The remaining risk over time.
import {byId, clock} from "./live_text.js";

function shape(tag, attributes, text = "") {
  const node = document.createElementNS(byId("chart").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

export function showChart(state) {
  const {width, height} = byId("chart").getBoundingClientRect();
  const [left, right, top, bottom] = [44, width - 20, 8, height - 22];
  const values = [state.threshold, ...state.history.map((point) => point[1])].filter((value) => value > 0);
  const high = Math.min(Math.ceil(Math.log10(Math.max(...values, 1e-15)) + 0.3), 0);
  const low = Math.max(Math.min(Math.floor(Math.log10(Math.min(...values, 1)) - 0.1), high - 2), high - 8);
  const end = Math.max(state.duration, state.now) || 1;
  const x = (time) => left + ((right - left) * time) / end;
  const y = (value) => bottom - ((bottom - top) * (Math.max(Math.log10(value), low) - low)) / (high - low);
  const [shapes, labels] = [[], []];
  for (let power = low; power <= high; power++) {
    const level = y(10 ** power);
    shapes.push(shape("line", {class: "grid", x1: left, x2: right, y1: level, y2: level}));
    shapes.push(shape("text", {x: left - 6, y: level + 4, "text-anchor": "end"}, power ? `1e${power}` : "1"));
  }
  const total = end * state.seconds;
  const step = [5, 15, 60, 120, 300, 600, 1800, 3600].find((s) => total / s <= Math.min(width / 60, 8)) ?? 3600 * Math.ceil(total / 28800);
  for (let seconds = 0; seconds <= total; seconds += step) {
    shapes.push(shape("text", {x: x(seconds / state.seconds), y: height - 4, "text-anchor": "middle"}, clock(seconds)));
  }
  const limit = y(state.threshold);
  shapes.push(shape("line", {class: "threshold", x1: left, x2: right, y1: limit, y2: limit}));
  shapes.push(shape("text", {class: "threshold", x: right, y: limit - 5, "text-anchor": "end"}, width < 500 ? "threshold" : `threshold, ${state.odds.threshold}`));
  const lowPoints = state.history.filter(([, value]) => y(value) > (top + bottom) / 2);
  const labelsOnTop = lowPoints.length > state.history.length / 2;  // out of the curve's way
  state.marks.forEach((mark, index) => {
    const [kind, at, newest] = [mark.fault ? "fault" : "switch", x(mark.at), state.marks.length - 1 - index];
    const [sign, flipped] = [mark.fault ? "▼" : "◆", at > 0.6 * right];
    shapes.push(shape("line", {class: kind, x1: at, x2: at, y1: top, y2: bottom}));
    if (newest < 5) {
      const text = mark.text.length > 40 ? `${mark.text.slice(0, 39)}…` : mark.text;
      const level = labelsOnTop ? top + 14 + 17 * newest : bottom - 8 - 17 * newest;
      const place = {class: kind, x: at + (flipped ? 6 : -6), y: level, "text-anchor": flipped ? "end" : "start"};
      labels.push(shape("text", place, flipped ? `${text} ${sign}` : `${sign} ${text}`));
    }
  });
  shapes.push(...labels);
  shapes.push(shape("polyline", {class: "curve", points: state.history.map(([at, value]) => `${x(at)},${y(value)}`).join(" ")}));
  shapes.push(...state.history.slice(-1).map(([at, value]) => shape("circle", {class: "now", cx: x(at), cy: y(value), r: 5})));
  byId("chart").replaceChildren(...shapes);
}
