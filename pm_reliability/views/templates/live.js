// Polls the ground station, and shows its advice for as long as that is valid.
import {showChart} from "./live_chart.js";
import {showDeadlines} from "./live_deadlines.js";
import {showMap} from "./live_map.js";
import {showPlatforms} from "./live_platforms.js";
import {byId, clock, element, firstFew, percent, risk, setText} from "./live_text.js";

const POLL_MS = 250;
const LOST_AFTER_MS = 2000;
const LONG_NAME = 50;  // letters
const [LETTER_WIDTH, FIGURES_WIDTH] = [7, 330];  // pixels, in the table of alternatives
const JITTER = 0.5;  // real seconds
const LABELS = {continue: "✔ CONTINUE", reconfigure: "➜ RECONFIGURE", no_safe_option: "✖ NO SAFE OPTION", unknown: "? UNKNOWN"};

let state = null;
let receivedAt = 0;
let shownNow = 0;

const row = (className, ...cells) => element("tr", className, ...cells.map((cell) => element("td", "", ...[cell].flat())));
const fill = (id, rows) => byId(id).replaceChildren(...(rows.length ? rows : [row("unacceptable", "none")]));
const members = (name) => name.split(" + ").flatMap((member, place) => [place ? " + " : "", element("span", "member", member)]);

function showNotices() {
  const advisory = state.advisory;
  const isTheReason = (warning) => advisory.advice === "unknown" && advisory.reason.includes(warning);
  const warnings = advisory.warnings.filter((warning) => !isTheReason(warning) && !warning.endsWith("is still pending"));
  const shown = firstFew(warnings, 3, (count) => `and ${count} more`);
  byId("warning-box").hidden = !shown.length;
  byId("warnings").replaceChildren(...shown.map((warning) => element("li", "", `⚠ ${warning}`)));
  byId("pending-box").hidden = !state.pending.length;
  setText("pending", firstFew(state.pending, 4, (count) => `${count} more`).join("; "));
}

function answer(name, switched) {
  if (switched) return element("span", "yes", `✔ ${name}`);
  if (state.written_off.includes(name)) return element("span", "gone", `✖ ${name}, written off`);
  return element("span", "waiting", `waiting for ${name}`);
}

function showCommit() {
  const answers = Object.entries(state.acknowledged).sort((one, other) => one[1] - other[1]);
  const count = answers.filter(([, switched]) => switched).length;
  const marks = answers.map(([name, switched]) => answer(name, switched));
  byId("commit-box").hidden = !state.committed;
  setText("committed", state.committed);
  setText("acknowledged-count", `${count} of ${answers.length} acknowledged`);
  byId("acknowledged").replaceChildren(...firstFew(marks, 12, (more) => `and ${more} more`));
}

function verdict(alternative, chosen) {
  if (chosen) return alternative.acceptable ? "➜ recommended" : "➜ least risky";
  const words = alternative.acceptable ? "✔ acceptable" : "✖ too risky";
  return Object.values(state.in_force).includes(alternative.name) ? `${words}, in force` : words;
}

function showAlternatives() {
  const advisory = state.advisory;
  const room = byId("alternative-box").clientWidth - FIGURES_WIDTH;
  byId("alternatives").classList.toggle("long", advisory.alternatives.some((one) => one.name.length * LETTER_WIDTH > room));
  fill("alternatives", advisory.alternatives.map((one, place) => {
    const chosen = one.name === advisory.recommended;
    return row(
      chosen ? "recommended" : one.acceptable ? "" : "unacceptable",
      members(one.name),
      [state.odds.alternatives[place], element("small", "", risk(one.unreliability))],
      [verdict(one, chosen), element("small", "until")],
    );
  }));
}

function showDetails() {
  const advisory = state.advisory;
  const hasFigures = Object.keys(advisory.platforms).length > 0;
  setText("risk-name", advisory.recommended === null ? "Mission risk" : "Risk of flying on");
  setText("odds", hasFigures ? state.odds.mission : "–");
  setText("risk", hasFigures ? risk(advisory.unreliability) : "");
  setText("threshold-odds", state.odds.threshold);
  setText("threshold", risk(state.threshold));
  for (const id of ["contributors", "causes"]) {
    fill(id, Object.entries(advisory[id]).map(([name, value]) => row("", name, percent(value))));
  }
  byId("cause-box").hidden = !Object.keys(advisory.causes).length;
  showNotices();
  showCommit();
  showAlternatives();
  showPlatforms(state);
  showChart(state);
}

// In seconds. It runs on between advisories, and does not step back because one of them came a little late.
function missionTime(age) {
  const now = state.now * state.seconds + age * state.pace;
  if (now > shownNow || shownNow - now > JITTER * state.pace) shownNow = now;
  return shownNow;
}

function showOrders(orders) {
  const named = (order) => firstFew(order.platforms, 13, (count) => `and ${count} more`).join(", ");
  const items = orders.map((order) => element("li", "", element("b", "", `${named(order)}:`), ` ${order.words}`));
  byId("orders").replaceChildren(...firstFew(items, 13, (count) => element("li", "", `and ${count} more`)));
}

function showAdvice() {
  if (!state) return;
  const advisory = state.advisory;
  const silence = Math.abs(Date.now() - receivedAt);
  const age = state.age + silence / 1000;
  const stale = silence > LOST_AFTER_MS || age > state.valid_for;
  const advice = stale ? "⚠ STALE: NO ADVICE" : LABELS[advisory.advice];
  const now = missionTime(stale ? 0 : age);
  document.body.className = stale ? "stale" : "";
  document.title = advice;
  byId("banner").className = stale ? "unknown" : advisory.advice;
  setText("advice", advice);
  setText("recommended", (!stale && advisory.recommended) || "");
  byId("recommended").classList.toggle("long", advisory.recommended?.length > LONG_NAME);
  setText("reason", stale ? `Nothing from the ground station for ${clock(age)}. Do not rely on what is shown below.` : state.reason);
  setText("time", state.started ? clock(now) : "not started");
  showOrders(stale ? [] : state.orders);
  showDeadlines(state, stale ? null : now);
}

async function poll() {
  try {
    const askedAt = Date.now();
    const response = await fetch("state.json?brief", {signal: AbortSignal.timeout(LOST_AFTER_MS)});
    const fresh = await response.json();
    if (fresh) {
      [state, receivedAt] = [fresh, askedAt];
      try {
        showDetails();
      } finally {
        showAdvice();
      }
      showMap(state);
    }
  } catch (error) {
    console.debug(error);  // showAdvice notices the silence
  }
  setTimeout(poll, POLL_MS);
}

setInterval(showAdvice, POLL_MS);
document.addEventListener("visibilitychange", showAdvice);
poll();
