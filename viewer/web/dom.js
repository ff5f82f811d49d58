// Building the page. Text only ever enters it as text nodes and attributes, never as markup.

const SVG = "http://www.w3.org/2000/svg";

/** `el("button.plain", {title, onclick}, "text", child)`. False and null are left out. */
export function el(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes);
  return filled(element, attributes, children);
}

/** As `el`, for an element of SVG. */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG, tag), attributes, children);
}

function filled(element, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(key, value);
  }
  element.append(...children.flat().filter((child) => child !== false && child != null));
  return element;
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** Whether a key is meant for a dialog, or for a field that takes letters and arrows. */
export function isTyping({ target }) {
  const isField = target.matches("input:not([type=checkbox]), select");
  return isField || Boolean(document.querySelector("dialog[open]"));
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** False and null remove it. */
export function setAttribute(element, key, value) {
  if (value === false || value == null) element.removeAttribute(key);
  else if (element.getAttribute(key) !== String(value)) element.setAttribute(key, value);
}

/** Each is a filled path and a stroked one, on a square of 16. */
const ICONS = {
  idle: ["", "M8 4.5a3.5 3.5 0 1 0 0 7a3.5 3.5 0 1 0 0-7"],
  running: ["M4 2.5l10 5.5l-10 5.5z"],
  success: ["", "M3 8.5l3.5 3.5l6.5-8"],
  failure: ["", "M4 4l8 8M12 4l-8 8"],
  declined: ["", "M3.5 8h9"],
  halted: ["M4 4h8v8h-8z"],
  suspended: ["M3.5 3h3.2v10h-3.2zM9.3 3h3.2v10h-3.2z"],
  play: ["M4.5 2.5l9 5.5l-9 5.5z"],
  pause: ["M3.5 3h3.2v10h-3.2zM9.3 3h3.2v10h-3.2z"],
  stop: ["M3.5 3.5h9v9h-9z"],
  back: ["", "M10 3.5l-4.5 4.5l4.5 4.5"],
  forward: ["", "M6 3.5l4.5 4.5l-4.5 4.5"],
  previous: ["M13 3.5l-7 4.5l7 4.5z", "M4 3.8v8.4"],
  next: ["M3 3.5l7 4.5l-7 4.5z", "M12 3.8v8.4"],
  close: ["", "M5 5l6 6M11 5l-6 6"],
  plot: ["", "M2 11l3.5-6l4 6.5l4.5-7.5"],
  up: ["", "M3.5 10l4.5-4.5l4.5 4.5"],
  down: ["", "M3.5 6l4.5 4.5l4.5-4.5"],
  fit: ["", "M2 5.5V2h3.5M10.5 2H14v3.5M14 10.5V14h-3.5M5.5 14H2v-3.5"],
  target: ["", "M8 4a4 4 0 1 0 0 8a4 4 0 1 0 0-8M8 1v3M8 12v3M1 8h3M12 8h3"],
  save: ["", "M8 2v8M4.5 7l3.5 3.5l3.5-3.5M3 14h10"],
  picture: ["M3 12.5l3.5-5l2.5 3l1.5-1.5l2.5 3.5z", "M1.5 2.5h13v11h-13z"],
  video: ["M11 8l4.5-4v8z", "M1.5 4h9v8h-9z"],
  fold: ["", "M5 2.5l3 3l3-3M5 13.5l3-3l3 3"],
  unfold: ["", "M5 5.5l3-3l3 3M5 10.5l3 3l3-3"],
};

export function iconPaths(name) {
  return [0, 1].map((n) => ICONS[name]?.[n] ?? "");
}

export function icon(name) {
  const paths = ["filled", "stroked"].map((kind) => svg("path", { class: kind }));
  const picture = svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true", class: "icon" }, paths);
  setIcon(picture, name);
  return picture;
}

export function setIcon(picture, name) {
  if (picture.dataset.icon === name) return;
  picture.dataset.icon = name;
  iconPaths(name).forEach((path, n) => picture.children[n].setAttribute("d", path));
}

export function iconButton(name, label, key, onclick) {
  const title = key ? `${label} (${key})` : label;
  return el("button.square", { "aria-label": label, title, onclick }, icon(name));
}
