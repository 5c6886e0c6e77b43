// Names and diagnostics reach the page only through textContent, so they can never become markup.
"use strict";

const POLL_MS = 250;
const LOST_AFTER_MS = 2000;
const LABELS = {continue: "✔ CONTINUE", reconfigure: "➜ RECONFIGURE", no_safe_option: "✖ NO SAFE OPTION", unknown: "? UNKNOWN"};

let state = null;
let receivedAt = 0;

const byId = (id) => document.getElementById(id);
const risk = (value) => (value === 0 || value === 1 ? String(value) : value.toExponential(2));
const percent = (value) => `${(100 * value).toFixed(0)}%`;

function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function shape(tag, attributes, text = "") {
  const node = document.createElementNS(byId("chart").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

const row = (className, ...cells) => element("tr", className, ...cells.map((cell) => element("td", "", cell)));
const fill = (id, rows) => byId(id).replaceChildren(...(rows.length ? rows : [row("unacceptable", "none")]));

function clock(seconds) {
  const [hours, minutes, rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  return [...(hours ? [hours] : []), minutes, rest].map((part) => String(part).padStart(2, "0")).join(":");
}

function showPlatforms() {
  const limit = state.platform_threshold ?? state.threshold;
  const cards = Object.entries(state.advisory.platforms).map(([name, platform]) => {
    const age = Object.hasOwn(state.link_ages, name) ? Math.max(state.link_ages[name], 0) : null;
    const over = platform.unreliability > limit;
    const doubted = state.doubted.includes(name);
    const card = element(
      "div", `platform${over ? " over" : ""}${doubted ? " doubted" : ""}`,
      element("b", "", name),
      element("b", "", (over ? "▲ " : "") + risk(platform.unreliability)),
      element("span", "", state.flying.includes(name) ? `flying: ${platform.phase ?? "no phase"}` : "on the ground"),
      element("span", "", (doubted ? "? " : "") + (age === null ? "no link" : `link ${age.toFixed(0)} s`)),
    );
    card.title = name;
    return card;
  });
  byId("platforms").className = cards.length > 10 ? "many" : "";
  byId("platforms").replaceChildren(...cards);
}

function showChart() {
  const {width, height} = byId("chart").getBoundingClientRect();
  const [left, right, top, bottom] = [44, width - 20, 8, height - 22];
  const values = [state.threshold, ...state.history.map((point) => point[1])].filter((value) => value > 0);
  const high = Math.min(Math.ceil(Math.log10(Math.max(...values, 1e-15)) + 0.3), 0);
  const low = Math.max(Math.min(Math.floor(Math.log10(Math.min(...values, 1))), high - 2), high - 8);
  const end = Math.max(state.duration, state.advisory.at) || 1;
  const x = (time) => left + ((right - left) * time) / end;
  const y = (value) => bottom - ((bottom - top) * (Math.max(Math.log10(value), low) - low)) / (high - low);
  const shapes = [];
  for (let power = low; power <= high; power++) {
    const level = y(10 ** power);
    shapes.push(shape("line", {class: "grid", x1: left, x2: right, y1: level, y2: level}));
    shapes.push(shape("text", {x: left - 6, y: level + 4, "text-anchor": "end"}, power ? `1e${power}` : "1"));
  }
  const total = end * state.seconds;
  const step = [5, 15, 60, 120, 300, 600, 1800, 3600].find((s) => total / s <= 8) ?? 3600 * Math.ceil(total / 28800);
  for (let seconds = 0; seconds <= total; seconds += step) {
    shapes.push(shape("text", {x: x(seconds / state.seconds), y: height - 4, "text-anchor": "middle"}, clock(seconds)));
  }
  const limit = y(state.threshold);
  shapes.push(shape("line", {class: "threshold", x1: left, x2: right, y1: limit, y2: limit}));
  shapes.push(shape("text", {class: "threshold", x: right, y: limit - 5, "text-anchor": "end"}, "threshold"));
  shapes.push(shape("polyline", {class: "curve", points: state.history.map(([at, value]) => `${x(at)},${y(value)}`).join(" ")}));
  shapes.push(...state.history.slice(-1).map(([at, value]) => shape("circle", {class: "now", cx: x(at), cy: y(value), r: 5})));
  state.marks.forEach((mark, index) => {
    const [kind, at, newest] = [mark.fault ? "fault" : "switch", x(mark.at), state.marks.length - 1 - index];
    const [sign, flipped] = [mark.fault ? "▼" : "◆", at > 0.6 * right];
    shapes.push(shape("line", {class: kind, x1: at, x2: at, y1: top, y2: bottom}));
    if (newest < 5) {
      const place = {class: kind, x: at + (flipped ? 6 : -6), y: bottom - 8 - 17 * newest, "text-anchor": flipped ? "end" : "start"};
      shapes.push(shape("text", place, flipped ? `${mark.text} ${sign}` : `${sign} ${mark.text}`));
    }
  });
  byId("chart").replaceChildren(...shapes);
}

function showDetails() {
  const advisory = state.advisory;
  setText("risk", Object.keys(advisory.platforms).length ? risk(advisory.unreliability) : "–");
  setText("threshold", risk(state.threshold));
  setText("time", state.started ? clock(advisory.at * state.seconds) : "not started");
  const warnings = advisory.warnings.filter((warning) => !advisory.reason.includes(warning) && !warning.endsWith("is still pending"));
  const shown = warnings.length > 3 ? [...warnings.slice(0, 2), `and ${warnings.length - 2} more`] : warnings;
  const waiting = state.pending.length > 4 ? [...state.pending.slice(0, 3), `${state.pending.length - 3} more`] : state.pending;
  byId("pending-box").hidden = !waiting.length;
  setText("pending", waiting.join("; "));
  byId("warning-box").hidden = !shown.length;
  byId("warnings").replaceChildren(...shown.map((warning) => element("li", "", `⚠ ${warning}`)));
  fill("alternatives", advisory.alternatives.map((one) => {
    const chosen = one.name === advisory.recommended;
    const verdict = one.acceptable ? (chosen ? "➜ recommended" : "✔ acceptable") : chosen ? "➜ least risky" : "✖ too risky";
    return row(chosen ? "recommended" : one.acceptable ? "" : "unacceptable", one.name, risk(one.unreliability), verdict);
  }));
  for (const id of ["contributors", "causes"]) {
    fill(id, Object.entries(advisory[id]).map(([name, value]) => row("", name, percent(value))));
  }
  byId("cause-box").hidden = !Object.keys(advisory.causes).length;
  showPlatforms();
  showChart();
}

function showAdvice() {
  if (!state) return;
  const advisory = state.advisory;
  const silence = Math.abs(Date.now() - receivedAt);
  const age = state.age + silence / 1000;
  const stale = silence > LOST_AFTER_MS || age > state.valid_for;
  const advice = stale ? "⚠ STALE: NO ADVICE" : LABELS[advisory.advice];
  document.body.className = stale ? "stale" : "";
  document.title = advice;
  byId("banner").className = stale ? "unknown" : advisory.advice;
  setText("advice", advice);
  setText("recommended", (!stale && advisory.recommended) || "");
  setText("reason", stale ? `Nothing from the ground station for ${age.toFixed(0)} s. Do not rely on what is shown below.` : advisory.reason);
}

async function poll() {
  try {
    const askedAt = Date.now();
    const response = await fetch("state.json", {signal: AbortSignal.timeout(LOST_AFTER_MS)});
    const fresh = await response.json();
    if (fresh) {
      [state, receivedAt] = [fresh, askedAt];
      showAdvice();
      showDetails();
    }
  } catch (error) {
    console.debug(error);  // showAdvice notices the silence
  }
  setTimeout(poll, POLL_MS);
}

setInterval(showAdvice, POLL_MS);
document.addEventListener("visibilitychange", showAdvice);
poll();
