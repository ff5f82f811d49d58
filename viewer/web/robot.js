// Orders for a live run.

import { NEW_CONNECTION, sleep } from "./connection.js";

/** Steering is not sent again while this many orders are on their way. */
const MOST_UNANSWERED = 3;
/** An order is given up this long after it was given, so that none waits to be carried out late. */
const TIMEOUT_MS = 2000;
/** Stop is sent this often until it is answered. Its tries then fit in the browser's pool. */
const STOP_AGAIN_MS = 500;
const NO_ANSWER = "The run did not answer, so the order may not have arrived";

export class Robot {
  /** Why the last order failed. */
  problem = "";
  /** How Stop has fared: null, `sent`, `late`, `arrived` or `refused`. */
  stopping = null;
  #sent = Promise.resolve();
  #unanswered = 0;

  constructor(player, token) {
    this.player = player;
    this.token = token;
  }

  get takesOrders() {
    return this.player.run.isGoing && Boolean(this.token);
  }

  get isPaused() {
    return this.player.run.controls.paused;
  }

  hasBreakpoint(node) {
    return this.player.run.isGoing && this.player.run.controls.breakpoints.includes(node.id);
  }

  toggleBreakpoint(node) {
    this.send({ do: this.hasBreakpoint(node) ? "unbreak" : "break", node: node.id });
  }

  togglePause() {
    this.order(this.isPaused ? "resume" : "pause");
  }

  /** Pause, step or resume. The cursor goes to the present, to show what comes of it. */
  order(action) {
    if (!this.takesOrders) return;
    this.player.stopAt(Infinity);
    this.send({ do: action });
  }

  /** In no queue, and again and again until the run answers. */
  async stop() {
    const isTrying = () => this.takesOrders && ["sent", "late"].includes(this.stopping);
    if (isTrying()) return;
    const attempt = async (options) => {
      const problem = await this.#post({ do: "stop" }, options);
      if (problem === NO_ANSWER) return;
      [this.stopping, this.problem] = [problem ? "refused" : "arrived", problem];
      this.player.changed();
    };
    this.stopping = "sent";
    this.player.stopAt(Infinity);
    attempt(); // Only a connection that was kept alive gets past a flood of new ones.
    while (isTrying()) {
      attempt(NEW_CONNECTION);
      await sleep(STOP_AGAIN_MS);
      if (isTrying()) this.stopping = "late";
      this.player.changed();
    }
  }

  /** Sends an order, and shows in the header why it failed. */
  async send(order) {
    if (this.takesOrders) this.#show(await this.queue(order));
  }

  /**
   * One after another, so that a breakpoint is set before the resume that follows it.
   * Resolves to why the order failed, or to an empty string.
   */
  queue(order) {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    return (this.#sent = this.#sent.then(() => this.#post(order, { signal })));
  }

  /** At once, and in no queue, since only the latest matters. A release may outlive the page. */
  async steer(order, isUrgent) {
    if (!this.token || this.player.run.summary) return;
    if (this.#unanswered >= MOST_UNANSWERED && !isUrgent) return;
    this.#unanswered++;
    const keepalive = !Object.keys(order.controls).length;
    this.#show(await this.#post({ do: "steer", ...order }, { keepalive }));
    this.#unanswered--;
  }

  #show(problem) {
    if (problem !== this.problem) this.player.changed();
    this.problem = problem;
  }

  async #post(order, options) {
    try {
      const answer = await fetch("control", {
        method: "POST",
        headers: { Authorization: `Bearer ${this.token}` },
        body: JSON.stringify(order),
        signal: AbortSignal.timeout(TIMEOUT_MS),
        ...options,
      });
      const text = await answer.text();
      return answer.ok ? "" : `Refused: ${text}`;
    } catch {
      return NO_ANSWER;
    }
  }
}
