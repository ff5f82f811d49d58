// The field of one input. It shows the value in force, or else it is marked and says why.

import { show, showNumber, shownUnit } from "../data/show.js";
import { el, setAttribute, setText } from "../dom.js";

/** What the two kinds share. Each has its own `control`, and `write(value)` to fill that. */
class Field {
  /** `{state, note}` while the control holds an entry of the user's that the run has not taken. */
  #entry = null;
  /** What the run had last said of this input, as JSON. */
  #news = "";
  #note = el("small", { role: "status" });

  constructor(player, robot, name, control) {
    Object.assign(this, { player, robot, name, control });
    const { help } = player.run.mission.signals[`input.${name}`];
    const label = el("label", { title: help }, el("code", {}, name), control);
    this.element = el(".input", {}, label, this.#note);
  }

  /** The value in force. Null is unknown. */
  get value() {
    const { run } = this.player;
    return run.times.length
      ? run.series.get(`input.${this.name}`).at(run.end)
      : run.mission.inputs[this.name];
  }

  update() {
    const { controls, inputCounts } = this.player.run;
    const isPending = Object.hasOwn(controls.pending, this.name);
    const news = JSON.stringify([inputCounts.get(this.name), controls.pending[this.name], isPending]);
    if (news !== this.#news && !this.isEdited) this.#entry = null;
    this.#news = news;
    if (!this.#entry) this.write(isPending ? controls.pending[this.name] : this.value);
    const waiting = isPending && { state: "waiting", note: controls.paused && "on resuming" };
    const { state, note } = this.#entry ?? (waiting || {});
    setAttribute(this.element, "data-state", state);
    setAttribute(this.control, "aria-invalid", state === "refused" && "true");
    setText(this.#note, note || "");
  }

  get isEdited() {
    return this.#entry?.state === "edited";
  }

  /** Mark what the control holds as `edited`, `waiting` or `refused`. Null shows the run's value. */
  mark(state, note) {
    this.#entry = state && { state, note };
    this.player.changed();
  }

  async send(value) {
    this.mark("waiting");
    const entry = this.#entry;
    const problem = await this.robot.queue({ do: "set", name: this.name, value });
    if (problem && (this.#entry ?? entry) === entry) this.refuse(problem, value);
  }

  refuse(problem, value) {
    this.write(value);
    this.mark("refused", problem);
  }
}

export class Checkbox extends Field {
  constructor(player, robot, name) {
    const onchange = () => {
      this.send(this.control.checked);
      this.control.blur(); // The next Space is meant for Pause.
    };
    super(player, robot, name, el("input", { type: "checkbox", onchange }));
  }

  write(value) {
    Object.assign(this.control, { checked: value === true, indeterminate: value === null });
  }

  /** A tick is read at a glance, so it goes back to what is in force. */
  refuse(problem) {
    super.refuse(problem, this.value);
  }
}

export class TextField extends Field {
  constructor(player, robot, name) {
    const { form, unit } = player.run.mission.signals[`input.${name}`];
    const [factor, symbol] = shownUnit(unit);
    const control = el("input", {
      type: "text",
      maxlength: 200,
      placeholder: symbol ? `unknown (${symbol})` : "unknown",
      autocomplete: "off",
      oninput: () => this.mark("edited"),
      onblur: () => this.isEdited && this.#enter(),
      onkeydown: (event) => {
        if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
        if (event.key === "Escape") this.mark(null);
        else if (this.element.dataset.state === "refused") this.mark("edited");
        control.blur();
      },
    });
    super(player, robot, name, control);
    Object.assign(this, { unit, isPoint: form === "point" || form === "place" });
    /** The unit that is shown, if the run would take a bare number to be in another. */
    this.impliedUnit = factor === 1 ? null : symbol;
  }

  write(value) {
    const isPair = this.isPoint && Array.isArray(value);
    const shown = isPair ? `[${value.map((x) => showNumber(x)).join(", ")}]` : show(value, this.unit);
    const text = value === null ? "" : typeof value === "string" ? value : shown.replaceAll("−", "-");
    if (this.control.value !== text) this.control.value = text;
  }

  #enter() {
    const text = this.control.value;
    if (!text.trim()) return this.send(null);
    const hasUnit = /[a-z°]/i.test(text.replace(/[\d.]e[-+]?\d/gi, ""));
    if (hasUnit || !this.impliedUnit) return this.send(text);
    this.send(`${Number.isNaN(Number(text)) ? `(${text}) * 1` : text} ${this.impliedUnit}`);
  }
}
