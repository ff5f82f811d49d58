// Steering by a finger or the mouse: sticks and buttons that act only while they are held.

import { el, icon } from "../dom.js";
import { stickShares } from "./steering.js";

/** Follows the one pointer that is down on its element. */
class Held {
  /** That pointer's latest event, or null. */
  pointer = null;

  constructor(steering, element) {
    this.element = element;
    const follow = (event) => {
      this.pointer = event;
      steering.poll();
    };
    const isOurs = (event) => event.pointerId === this.pointer?.pointerId;
    element.addEventListener("pointerdown", (event) => {
      if (this.pointer || event.button) return;
      element.setPointerCapture(event.pointerId);
      follow(event);
    });
    element.addEventListener("pointermove", (event) => isOurs(event) && follow(event));
    for (const type of ["pointerup", "pointercancel", "lostpointercapture"])
      element.addEventListener(type, (event) => isOurs(event) && follow(null));
    element.addEventListener("contextmenu", (event) => event.preventDefault());
  }

  release() {
    this.pointer = null;
  }
}

export class Stick extends Held {
  /** `names` are the controls that it works by going up and left. `keys` do the same. */
  constructor(steering, label, names, keys) {
    const knob = el(".knob", {}, label);
    const hints = [...keys].map((key) => el("span", {}, key));
    super(steering, el(".stick", { role: "application", "aria-label": label }, hints, knob));
    Object.assign(this, { names, knob });
  }

  read() {
    if (!this.pointer) return {};
    const { left, top, width } = this.element.getBoundingClientRect();
    const offsets = [this.pointer.clientX - left, this.pointer.clientY - top];
    const shares = stickShares(...offsets.map((offset) => (offset - width / 2) / (0.4 * width)));
    return Object.fromEntries(this.names.map((name, n) => [name, shares[n]]));
  }

  /** The knob shows what is held, on whatever device. */
  show(held) {
    const [up, left] = this.names.map((name) => held[name] ?? 0);
    const reach = -62 / Math.max(Math.hypot(up, left), 1);
    this.knob.style.translate = `${reach * left}% ${reach * up}%`;
    this.element.classList.toggle("held", Boolean(up || left));
  }
}

export class ClimbButton extends Held {
  constructor(steering, label, key, sign) {
    const attributes = { title: `Hold to ${label.toLowerCase()} (${key})` };
    super(steering, el("button.hold", attributes, icon(sign > 0 ? "up" : "down"), label));
    this.sign = sign;
  }

  read() {
    return this.pointer ? { climb: this.sign } : {};
  }

  show(held) {
    this.element.classList.toggle("primary", held.climb * this.sign > 0);
  }
}
