// A field for each of a live mission's inputs.

import { show, showNumber } from "../data/show.js";
import { el, icon, setAttribute, setText } from "../dom.js";

export class Inputs {
  /** The point input that the next click on the map sets. */
  #picking = null;
  /** A point that is unknown takes a click without its button being pressed. */
  #isUnasked = false;
  #updates = [];
  #hint = el(".hint", { hidden: "" });

  constructor(player, robot, scene) {
    Object.assign(this, { player, robot, scene, element: document.getElementById("inputs") });
    const { inputs = {}, signals } = player.run.mission;
    for (const [name, first] of Object.entries(inputs)) {
      const { form, unit, help } = signals[`input.${name}`];
      const isPoint = form === "point" || form === "place";
      const field = form === "truth" ? this.#toggle(name) : this.#text(name, unit, isPoint);
      const label = el("label", { title: help }, el("code", {}, name), field);
      this.element.append(el(".input", {}, label, isPoint && this.#picker(name)));
      if (isPoint && first === null) this.#picking ??= name;
    }
    this.#isUnasked = this.#picking !== null;
    document.getElementById("views").append(this.#hint);
  }

  update() {
    const { robot, scene } = this;
    this.element.hidden = !robot.takesOrders || !this.#updates.length;
    // It was not asked for, and somebody has set the point meanwhile.
    if (this.#isUnasked && this.#valueOf(this.#picking) !== null) this.#pick(null);
    const name = this.element.hidden ? null : this.#picking;
    scene.onPick = name
      ? (point) =>
          this.#set(
            name,
            point.map((x) => Number(x.toFixed(2))),
          )
      : null;
    this.#hint.hidden = !name;
    setText(this.#hint, `Click the map to set ${name}`);
    for (const update of this.element.hidden ? [] : this.#updates) update();
  }

  #pick(name) {
    [this.#picking, this.#isUnasked] = [name, false];
  }

  #set(name, value) {
    if (name === this.#picking) this.#pick(null);
    this.robot.send({ do: "set", name, value });
  }

  #valueOf(name) {
    const { run } = this.player;
    return run.times.length
      ? run.series.get(`input.${name}`).at(run.end)
      : run.mission.inputs[name];
  }

  /** A field shows a new value when the run has one, and else what was last entered. */
  #onChange(name, showValue) {
    let shown;
    this.#updates.push(() => {
      const value = this.#valueOf(name);
      if (JSON.stringify(value) !== shown && showValue(value) !== false)
        shown = JSON.stringify(value);
    });
  }

  #toggle(name) {
    const onchange = () => {
      this.#set(name, box.checked);
      if (box.matches(":hover")) box.blur();
    };
    const box = el("input", { type: "checkbox", onchange });
    this.#onChange(name, (value) => {
      Object.assign(box, { checked: value === true, indeterminate: value === null });
    });
    return box;
  }

  #text(name, unit, isPoint) {
    const onchange = () => {
      this.#set(name, field.value.trim() ? field.value : null);
      field.blur();
    };
    const attributes = { maxlength: 200, placeholder: "unknown", autocomplete: "off", onchange };
    const field = el("input", { type: "text", ...attributes });
    this.#onChange(name, (value) => {
      if (document.activeElement === field) return false;
      const isPair = isPoint && Array.isArray(value);
      const text = isPair ? `[${value.map((x) => showNumber(x)).join(", ")}]` : show(value, unit);
      field.value =
        value === null ? "" : typeof value === "string" ? value : text.replaceAll("−", "-");
    });
    return field;
  }

  #picker(name) {
    const onclick = () => {
      this.#pick(this.#picking === name ? null : name);
      this.player.changed();
    };
    const label = `Pick ${name} on the map`;
    const button = el("button", { "aria-label": label, title: label, onclick }, icon("target"));
    this.#updates.push(() => {
      setAttribute(button, "aria-pressed", String(this.#picking === name));
      button.classList.toggle("primary", this.#picking === name);
    });
    return button;
  }
}
