// The controls that appear while `teleop` runs.

import { el, setText } from "../dom.js";
import { Switcher } from "../panels/switcher.js";
import { Gamepad } from "./gamepad.js";
import { Keyboard } from "./keyboard.js";
import { Steering } from "./steering.js";
import { ClimbButton, Stick } from "./touch.js";

export class Driving {
  #gaits = null;
  #notice = el("span.notice", { role: "status" });

  constructor(player, robot) {
    const steering = new Steering(player, robot);
    Object.assign(this, { player, robot, steering, element: document.getElementById("driving") });
    this.drive = new Stick(steering, "Drive", ["forward", "turn"], "WASD");
    this.look = new Stick(steering, "Look", ["look_up", "look_left"], "IJKL");
    this.climb = [
      new ClimbButton(steering, "Climb", "E", 1),
      new ClimbButton(steering, "Descend", "Q", -1),
    ];
    this.touched = [this.drive, this.look, ...this.climb];
    steering.devices.push(new Keyboard(steering), new Gamepad(steering), ...this.touched);
    this.sticks = el(
      ".sticks",
      { hidden: "" },
      this.drive.element,
      this.#notice,
      this.look.element,
    );
    document.getElementById("views").append(this.sticks);
    const isAll = player.run.nodes.length === 1;
    const title = `${isAll ? "End the run" : "Let the mission go on"} (H)`;
    this.element.append(
      ...this.climb.map(({ element }) => element),
      el("span.spacer"),
      el("button", { title, onclick: () => steering.handBack() }, isAll ? "Finish" : "Hand back"),
    );
  }

  update() {
    const { offer, held, isActive } = this.steering;
    this.element.hidden = this.sticks.hidden = !offer;
    if (!offer) return;
    if (!this.#gaits) {
      this.#gaits = new Switcher("Gait", offer.gaits, (gait) => this.steering.chooseGait(gait));
      [...this.#gaits.element.children].forEach((button, n) => (button.title = `Key ${n + 1}`));
      this.element.prepend(this.#gaits.element);
    }
    this.#gaits.show(offer.gait);
    this.look.element.hidden = !offer.can_look;
    for (const { element } of this.climb) element.hidden = !offer.can_climb;
    for (const control of this.touched) {
      control.element.classList.toggle("stale", !isActive);
      control.show(held);
    }
    const why = this.robot.isPaused ? "Resume to steer" : "Go live to steer";
    setText(this.#notice, isActive ? this.robot.problem || offer.notice : why);
  }
}
