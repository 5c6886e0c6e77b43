// For how long each alternative stays possible.
import {byId, clock, setText} from "./live_text.js";

const SOON = 60;  // seconds of mission time

function deadline(alternative, state, now) {
  if (now === null || alternative.until === null) return null;
  const left = alternative.until * state.seconds - now;
  if (left <= 0) return {words: "its time is up", left: "", soon: true};
  return {words: "possible for another", left: clock(left), soon: left < SOON};
}

function showInTable(state, now) {
  const nodes = document.querySelectorAll("#alternatives .until");
  state.advisory.alternatives.slice(0, nodes.length).forEach((alternative, place) => {
    const found = deadline(alternative, state, now);
    const otherwise = now !== null && alternative.to_the_end ? "possible to the end" : "";
    nodes[place].textContent = found ? `${found.words} ${found.left}`.trim() : otherwise;
    nodes[place].classList.toggle("soon", Boolean(found?.soon));
  });
}

// That of the recommended one or, while the plan stands, of the one that closes first.
function showInBanner(state, now) {
  const {alternatives, recommended, switches} = state.advisory;
  const candidates = alternatives.filter((alternative) => recommended === null || alternative.name === recommended);
  const closing = candidates.filter((alternative) => deadline(alternative, state, now));
  const [shown] = closing.sort((one, other) => one.until - other.until);
  const found = shown ? deadline(shown, state, now) : null;
  byId("deadline").hidden = !found;
  if (found) byId("deadline").classList.add("used");  // its room is kept, so that the page does not jump while it is renewed
  byId("deadline").classList.toggle("soon", Boolean(found?.soon) && recommended !== null);
  setText("deadline-name", found ? `${switches.length > 1 ? "This set" : shown.name}:` : "");
  setText("deadline-words", found?.words ?? "");
  setText("deadline-left", found?.left ?? "");
}

// `now` is in seconds of mission time, and null if the deadlines cannot be relied on.
export function showDeadlines(state, now) {
  showInTable(state, now);
  showInBanner(state, now);
}
