// Steering by a gamepad, in the browser's standard mapping.

import { stickShares } from "./steering.js";

const [A, LEFT_BUMPER, RIGHT_BUMPER, START] = [0, 4, 5, 9];

export class Gamepad {
  /** It must be seen at rest first, or a stick that is stuck or leant on would start the robot. */
  #isArmed = false;
  #pressed = [];

  constructor(steering) {
    this.steering = steering;
  }

  read() {
    // Without the focus, a browser may go on giving the last state that it saw.
    const pads = document.hasFocus() ? [...(navigator.getGamepads?.() ?? [])] : [];
    const connected = pads.filter((pad) => pad?.connected);
    const pad = connected.find(({ mapping }) => mapping === "standard") ?? connected[0];
    if (!pad) return this.release() ?? {};
    const [before, pressed] = [this.#pressed, pad.buttons.map((button) => button.pressed)];
    this.#pressed = pressed;
    const [forward, turn] = stickShares(pad.axes[0], pad.axes[1]);
    // On any other pad, the third axis may be a trigger, which rests at one end.
    const [up, left] = pad.mapping === "standard" ? stickShares(pad.axes[2], pad.axes[3]) : [0, 0];
    const climb = (pressed[RIGHT_BUMPER] ? 1 : 0) - (pressed[LEFT_BUMPER] ? 1 : 0);
    const controls = { forward, turn, climb, look_up: up, look_left: left };
    if (!this.#isArmed) {
      this.#isArmed = !Object.values(controls).some(Boolean);
      return {};
    }
    if (pressed[A] && !before[A]) this.steering.nextGait();
    if (pressed[START] && !before[START]) this.steering.handBack();
    return controls;
  }

  release() {
    this.#isArmed = false;
  }
}
