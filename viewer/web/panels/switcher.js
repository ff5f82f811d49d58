// A row of buttons, of which one is chosen.

import { el, setAttribute } from "../dom.js";

export class Switcher {
  constructor(label, choices, choose) {
    const buttons = choices.map((each) => el("button", { onclick: () => choose(each) }, each));
    this.element = el(".switcher", { role: "group", "aria-label": label }, buttons);
  }

  show(chosen) {
    for (const button of this.element.children)
      setAttribute(button, "aria-pressed", String(button.textContent === chosen));
  }
}
