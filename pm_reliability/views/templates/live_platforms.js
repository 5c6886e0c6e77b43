// A card for each platform.
import {byId, clock, element, own, risk, setText} from "./live_text.js";

const MANY = 10;

function doing(state, name, platform) {
  if (state.written_off.includes(name)) return "✖ written off";
  return state.flying.includes(name) ? `flying: ${platform.phase ?? "no phase"}` : "on the ground";
}

function link(state, name) {
  const age = own(state.link_ages, name);
  if (age === null) return "no link";
  return state.silent.includes(name) ? `silent ${clock(age)}` : `link ${Math.max(age, 0).toFixed(0)} s`;
}

function chargeRows(charge, seconds, many, silent) {
  const bar = element("div", `charge${charge.left < charge.needed ? " short" : ""}`, element("i", ""), element("u", ""));
  const whole = Math.max(charge.full, charge.left, charge.needed);
  bar.firstChild.style.width = `${(100 * charge.left) / whole}%`;
  bar.lastChild.style.left = `${(100 * charge.needed) / whole}%`;
  bar.lastChild.hidden = !charge.needed;
  const left = `charge ${charge.reported && !silent ? "" : "≈ "}${clock(charge.left * seconds)}`;
  const needed = charge.needed && !many ? `plan needs ${clock(charge.needed * seconds)}` : "";
  return [element("span", many ? "whole" : "", left), ...(many ? [] : [element("span", "right", needed)]), bar];
}

function card(state, name, platform, many) {
  const gone = state.written_off.includes(name);
  const over = !gone && platform.unreliability > (state.platform_threshold ?? state.threshold);
  const doubted = !gone && state.doubted.includes(name);
  const unlocated = !gone && state.unlocated.includes(name);
  const ordered = state.orders.some((order) => order.platforms.includes(name));
  const [charge, inForce] = [own(state.charges, name), own(state.in_force, name)];
  const isDone = platform.unreliability === 0 && !state.flying.includes(name);
  const odds = gone || isDone ? "" : (over ? "▲ " : "") + state.odds.platforms[name];
  const figure = gone || many || platform.unreliability % 1 === 0 ? "" : risk(platform.unreliability);
  const node = element(
    "div", `platform ${state.has_map && !many ? `mapped ${state.hues[name]}` : ""}`,
    element("div", "whole head", element("b", "name", name), element("small", "", figure), element("b", "", odds)),
    element("span", "", doing(state, name, platform)),
    element("span", "right", gone ? "" : (doubted ? "? " : "") + link(state, name)),
  );
  if (charge && !gone) node.append(...chargeRows(charge, state.seconds, many, state.silent.includes(name)));
  if (inForce && !gone) node.append(element("span", "whole", `◆ on ${inForce}`));
  if (unlocated) node.append(element("b", "whole trouble", "position lost"));
  for (const [kind, holds] of Object.entries({over, doubted, unlocated, gone, ordered})) node.classList.toggle(kind, holds);
  node.title = `${name}: risk ${risk(platform.unreliability)}${charge && !charge.reported ? "; its charge is by the model, not reported" : ""}`;
  return node;
}

function tally(state) {
  const limit = state.platform_threshold ?? state.threshold;
  const isLeft = (name) => !state.written_off.includes(name);
  const over = Object.entries(state.advisory.platforms).filter(([name, platform]) => isLeft(name) && platform.unreliability > limit);
  const kinds = [
    [state.flying, "flying"],
    [over, "over the threshold"],
    [state.silent, "silent"],
    [state.unlocated.filter((name) => isLeft(name) && !state.silent.includes(name)), "with no position"],
    [state.written_off, "written off"],
  ];
  return kinds.filter(([names]) => names.length).map(([names, words]) => `${names.length} ${words}`).join(", ");
}

export function showPlatforms(state) {
  const platforms = Object.entries(state.advisory.platforms);
  const many = platforms.length > MANY;
  document.querySelector("main").className = `${state.has_map ? "with-map" : ""} ${many ? "many" : ""}`;
  setText("tally", many ? tally(state) : "");
  byId("platforms").replaceChildren(...platforms.map(([name, platform]) => card(state, name, platform, many)));
}
