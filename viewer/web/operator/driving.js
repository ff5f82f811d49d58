// The controls that appear while `teleop` runs.

import { evaluate } from "../data/formulas.js";
import { indexAt } from "../data/series.js";
import { el, setText } from "../dom.js";
import { Switcher } from "../panels/switcher.js";
import { Gamepad } from "./gamepad.js";
import { Keyboard } from "./keyboard.js";
import { Steering } from "./steering.js";
import { ClimbButton, Stick } from "./touch.js";

export class Driving {
  #gaits = null;
  #notice = el("span.notice", { role: "status" });
  #warning = el("span.warning", { role: "status" });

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
      this.#warning,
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
      this.#warning.after(this.#gaits.element);
    }
    this.#gaits.show(offer.gait);
    this.look.element.hidden = !offer.can_look;
    for (const { element } of this.climb) element.hidden = !offer.can_climb;
    for (const control of this.touched) {
      control.element.classList.toggle("stale", !isActive);
      control.show(held);
    }
    setText(this.#notice, isActive ? this.robot.problem || offer.notice : this.#whyInactive());
    const { run } = this.player;
    setText(this.#warning, offer.is_on_pole ? poleWarning(run) : whyHandedOverAgain(run));
  }

  #whyInactive() {
    if (this.player.run.isLost) return "There is no connection to steer by";
    return this.robot.isPaused ? "Resume to steer" : "Go live to steer";
  }
}

function poleWarning(run) {
  const outcome =
    run.nodes.length === 1
      ? "Finish would leave it there"
      : "a ground gait would fail the mission";
  return `The robot is on a pole: descend first, or ${outcome}`;
}

/** Empty unless the running `teleop` began on the tick after one ended. */
function whyHandedOverAgain(run) {
  const offers = run.events.teleop;
  const end = offers.findLastIndex(({ gait }) => !gait);
  const tickOf = ({ time }) => indexAt(run.times, time);
  if (end < 0 || tickOf(offers[end + 1]) - tickOf(offers[end]) > 1) return "";
  const teleop = run.busyAt(run.end).find(({ type }) => type === "teleop");
  const cause = [...(teleop?.lineage() ?? [])]
    .map(({ modifiers }) => modifiers.when)
    .find((when) => when?.formula && evaluate(when.formula, run, run.end));
  return `The mission handed over again at once${cause ? `: ${cause.text} is still true` : ""}`;
}
