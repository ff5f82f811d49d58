// The question of a running `ask`, with its two answers.

import { el, setText } from "../dom.js";

/** For this long a new question takes no answer, lest a double click answer it unseen. */
const READING_MS = 400;

export class Question {
  #text = el("span");
  #number = null;
  #reading = 0;

  constructor(player, robot) {
    Object.assign(this, { player, robot });
    const button = (selector, label, value) => {
      const onclick = () => robot.send({ do: "answer", question: this.#number, value });
      return el(selector, { onclick }, label);
    };
    this.buttons = [button("button.primary", "Yes", true), button("button", "No", false)];
    this.element = document.getElementById("question");
    this.element.append(this.#text, ...this.buttons);
  }

  update() {
    const { run } = this.player;
    const question = run.isGoing && run.controls.question;
    this.element.hidden = !question;
    if (!question) this.#number = null;
    if (!question || question.number === this.#number) return;
    this.#number = question.number;
    setText(this.#text, question.text);
    const enable = (isEnabled) => this.buttons.forEach((button) => (button.disabled = !isEnabled));
    enable(false);
    clearTimeout(this.#reading);
    if (this.robot.takesOrders) this.#reading = setTimeout(() => enable(true), READING_MS);
  }
}
