// A canvas that fills its box at the screen's resolution, and the style sheet's colours for it.

import { el } from "./dom.js";

const colours = new Map();
const darkness = matchMedia("(prefers-color-scheme: dark)");
darkness.addEventListener("change", () => colours.clear());

/** The value of a CSS variable, such as `colour("ink")`. */
export function colour(name) {
  if (!colours.has(name)) {
    colours.set(name, getComputedStyle(document.body).getPropertyValue(`--${name}`));
  }
  return colours.get(name);
}

/** The red, green and blue of a CSS variable that is written as #rrggbb, each from 0 to 255. */
export function channels(name) {
  const value = parseInt(colour(name).trim().slice(1, 7), 16);
  return [value >> 16, (value >> 8) & 255, value & 255];
}

export class Canvas {
  width = 0;
  height = 0;
  #shown = null;

  /** `changed` is called when it needs drawing again. */
  constructor(label, changed) {
    this.element = el("canvas", { role: "img", "aria-label": label });
    const spoil = () => {
      this.#shown = null;
      changed();
    };
    new ResizeObserver(([{ contentRect }]) => {
      ({ width: this.width, height: this.height } = contentRect);
      spoil();
    }).observe(this.element);
    darkness.addEventListener("change", spoil);
  }

  /** Calls `paint(context, width, height)`, unless it already shows what `key` stands for. */
  draw(key, paint) {
    if (key === this.#shown || !this.width || !this.height) return;
    this.#shown = key;
    const { element, width, height } = this;
    paint(prepared(element, width, height, devicePixelRatio), width, height);
  }
}

/** A canvas's context, blank, with `sharpness` of its own pixels across each that is drawn. */
export function prepared(canvas, width, height, sharpness) {
  const [columns, rows] = [width, height].map((size) => Math.round(size * sharpness));
  if (canvas.width !== columns || canvas.height !== rows) {
    Object.assign(canvas, { width: columns, height: rows });
  }
  const context = canvas.getContext("2d");
  context.reset();
  context.scale(sharpness, sharpness);
  context.font = `11px ${colour("font")}`;
  context.textBaseline = "middle";
  context.lineCap = context.lineJoin = "round";
  return context;
}

/** The smallest of 1, 2 and 5 times a power of ten that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
}
