// Orders for a live run.

/** Steering is not sent again while this many orders are on their way. */
const MOST_UNANSWERED = 3;
const STEERING_TIMEOUT_MS = 2000;

export class Robot {
  /** Why the last order did not arrive. */
  problem = "";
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

  /** Pause, step, resume or stop. The cursor goes to the present, to show what comes of it. */
  order(action) {
    if (!this.takesOrders) return;
    this.player.stopAt(Infinity);
    this.send({ do: action });
  }

  /** One after another, so that a breakpoint is set before the resume that follows it. */
  send(order) {
    if (this.takesOrders) this.#sent = this.#sent.then(() => this.#post(order));
  }

  /** At once, and in no queue, since only the latest matters. A release may outlive the page. */
  async steer(order, isUrgent) {
    if (!this.token || this.player.run.summary) return;
    if (this.#unanswered >= MOST_UNANSWERED && !isUrgent) return;
    this.#unanswered++;
    const keepalive = !Object.keys(order.controls).length;
    const signal = AbortSignal.timeout(STEERING_TIMEOUT_MS);
    await this.#post({ do: "steer", ...order }, { signal, keepalive });
    this.#unanswered--;
  }

  async #post(order, options) {
    const [headers, before] = [{ Authorization: `Bearer ${this.token}` }, this.problem];
    try {
      const body = JSON.stringify(order);
      const answer = await fetch("control", { method: "POST", headers, body, ...options });
      const text = await answer.text();
      this.problem = answer.ok ? "" : `Refused: ${text}`;
    } catch {
      this.problem = "The order did not reach the run";
    }
    if (order.do !== "steer" || this.problem !== before) this.player.changed();
  }
}
