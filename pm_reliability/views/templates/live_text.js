// Names and diagnostics reach the page only as text nodes, so they can never become markup.

export const byId = (id) => document.getElementById(id);
export const risk = (value) => (value === 0 || value === 1 ? String(value) : value.toExponential(2));
export const percent = (value) => `${(100 * value).toFixed(0)}%`;

// A platform may be called "constructor".
export const own = (object, name) => (Object.hasOwn(object, name) ? object[name] : null);

// It rounds down, so that it never shows more time left than there is.
export function clock(seconds) {
  const whole = Math.floor(Math.max(seconds, 0) + 1e-6);
  const [hours, minutes, rest] = [whole / 3600, (whole / 60) % 60, whole % 60].map(Math.floor);
  const padded = (part) => String(part).padStart(2, "0");
  return hours ? `${hours}:${padded(minutes)}:${padded(rest)}` : `${minutes}:${padded(rest)}`;
}

export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

export function firstFew(items, most, andMore) {
  return items.length > most ? [...items.slice(0, most - 1), andMore(items.length - most + 1)] : items;
}
