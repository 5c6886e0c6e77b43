// The ground station draws the map, to fit its box, and escapes the names in it.
import {byId} from "./live_text.js";

const EVERY_MS = 1000;
const REST = 8;  // times as long as a map took, before the next is asked for: the node has advice to work out
const GIVE_UP_MS = 5000;

let busy = false;
let dueAt = 0;
let askedFor = null;
let drawnFor = null;

const side = (pixels) => Math.min(Math.max(Math.round(pixels), 200), 4000);

async function draw(size) {
  try {
    const response = await fetch(`map.svg?${size}`, {signal: AbortSignal.timeout(GIVE_UP_MS)});
    if (!response.ok) throw new Error(response.statusText);
    const text = await response.text();
    return text ? new DOMParser().parseFromString(text, "image/svg+xml").documentElement : "No position is known yet.";
  } catch (error) {
    console.debug(error);
    return "The map could not be drawn.";
  }
}

export async function showMap(state) {
  if (!state.has_map) return;
  const box = byId("map");
  const recommended = state.advisory.recommended;
  box.classList.toggle("outdated", drawnFor !== recommended);
  const size = `width=${side(box.clientWidth)}&height=${side(box.clientHeight)}`;
  const wanted = `${size} ${recommended}`;
  const askedAt = performance.now();
  if (busy || (wanted === askedFor && askedAt < dueAt)) return;
  [busy, askedFor] = [true, wanted];
  box.replaceChildren(await draw(size));
  [busy, drawnFor] = [false, recommended];
  box.classList.remove("outdated");
  dueAt = askedAt + Math.max(EVERY_MS, Math.min(REST * (performance.now() - askedAt), GIVE_UP_MS));
}
