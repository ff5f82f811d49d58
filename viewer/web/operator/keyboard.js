// Steering by keys. They go by their place, so W A S D form a cross on any layout.

import { isTyping } from "../dom.js";

const HELD = {
  KeyW: ["forward", 1],
  ArrowUp: ["forward", 1],
  KeyS: ["forward", -1],
  ArrowDown: ["forward", -1],
  KeyA: ["turn", 1],
  ArrowLeft: ["turn", 1],
  KeyD: ["turn", -1],
  ArrowRight: ["turn", -1],
  KeyI: ["look_up", 1],
  KeyK: ["look_up", -1],
  KeyJ: ["look_left", 1],
  KeyL: ["look_left", -1],
  KeyE: ["climb", 1],
  KeyQ: ["climb", -1],
};
const GENTLY = 0.4;

function swallow(event) {
  event.preventDefault();
  event.stopPropagation();
}

export class Keyboard {
  #down = new Set();
  /** The keys that went down to steer. They keep repeating after the mission has taken back. */
  #taken = new Set();
  #isGentle = false;

  constructor(steering) {
    this.steering = steering;
    // Capturing, since while the robot is steered these keys do not move the cursor.
    addEventListener("keydown", (event) => this.#press(event), true);
    addEventListener("keyup", (event) => {
      this.#down.delete(event.code);
      this.#isGentle = event.shiftKey;
      steering.poll();
    });
  }

  read() {
    const controls = {};
    for (const [name, sign] of [...this.#down].map((code) => HELD[code]))
      controls[name] = (controls[name] ?? 0) + sign * (this.#isGentle ? GENTLY : 1);
    return controls;
  }

  release() {
    this.#down.clear();
  }

  #press(event) {
    const { steering } = this;
    // A shortcut can swallow the key-up of a key that is held.
    if (event.ctrlKey || event.metaKey || event.altKey) return steering.release();
    if (event.repeat && this.#taken.has(event.code)) return swallow(event);
    this.#taken.delete(event.code);
    if (!steering.isActive || isTyping(event)) return;
    this.#isGentle = event.shiftKey;
    const digit = event.code.match(/^Digit([1-9])/)?.[1];
    const action = HELD[event.code]
      ? () => this.#down.add(event.code)
      : digit
        ? () => steering.chooseGait(steering.offer.gaits[digit - 1])
        : event.code === "KeyH" && (() => steering.handBack());
    if (!action) return;
    swallow(event);
    this.#taken.add(event.code);
    // A key that was down before the robot was handed over must be pressed afresh.
    if (!event.repeat) action();
    steering.poll();
  }
}
