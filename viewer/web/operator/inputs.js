// The bar with a field for each of a live mission's inputs, and picking a point on the map.

import { el, icon, setAttribute, setText } from "../dom.js";
import { Checkbox, TextField } from "./field.js";

/** A click waits this long for a second one, which would mean to reset the view. */
const DOUBLE_CLICK_MS = 500;

export class Inputs {
  #fields = [];
  /** The button beside each point's field. */
  #pickers = new Map();
  /** The field that the next click on the map sets. */
  #picking = null;
  /** A point that is unknown takes a click without its button being pressed. */
  #isUnasked = false;
  #clickTimer = 0;
  #hint = el(".hint", { hidden: "" });

  constructor(player, robot, scene) {
    Object.assign(this, { player, robot, scene, element: document.getElementById("inputs") });
    const { inputs = {}, signals } = player.run.mission;
    for (const [name, first] of Object.entries(inputs)) {
      const Kind = signals[`input.${name}`].form === "truth" ? Checkbox : TextField;
      const field = new Kind(player, robot, name);
      this.#fields.push(field);
      this.element.append(field.element);
      if (field.isPoint) this.#addPicker(field);
      if (field.isPoint && first === null) this.#picking ??= field;
    }
    this.#isUnasked = this.#picking !== null;
    scene.element.append(this.#hint);
    scene.element.addEventListener("dblclick", () => clearTimeout(this.#clickTimer));
    addEventListener("keydown", ({ key }) => key === "Escape" && this.#pick(null));
  }

  update() {
    this.element.hidden = !this.robot.takesOrders || !this.#fields.length;
    // It was not asked for, and somebody has set the point meanwhile.
    if (this.#isUnasked && this.#picking.value !== null) this.#pick(null);
    const picking = this.element.hidden ? null : this.#picking;
    this.scene.onPick = picking && ((point) => this.#click(picking, point));
    this.#hint.hidden = !picking;
    setText(this.#hint, `Click the map to set ${picking?.name}`);
    if (this.element.hidden) return;
    for (const field of this.#fields) field.update();
    for (const [field, button] of this.#pickers) {
      setAttribute(button, "aria-pressed", String(field === picking));
      button.classList.toggle("primary", field === picking);
    }
  }

  #pick(field) {
    clearTimeout(this.#clickTimer);
    [this.#picking, this.#isUnasked] = [field, false];
    this.player.changed();
  }

  #click(field, point) {
    const rounded = point.map((x) => Number(x.toFixed(2)));
    clearTimeout(this.#clickTimer);
    this.#clickTimer = setTimeout(() => {
      this.#pick(null);
      field.write(rounded);
      field.send(rounded);
    }, DOUBLE_CLICK_MS);
  }

  #addPicker(field) {
    const onclick = () => this.#pick(this.#picking === field ? null : field);
    const label = `Pick ${field.name} on the map`;
    const button = el("button", { "aria-label": label, title: label, onclick }, icon("target"));
    field.element.firstChild.after(button);
    this.#pickers.set(field, button);
    field.control.addEventListener("input", () => field === this.#picking && this.#pick(null));
  }
}
