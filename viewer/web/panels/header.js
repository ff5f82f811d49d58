// Which run this is, how it stands, and the buttons that steer a live one.

import { el, icon, setAttribute, setIcon, setText } from "../dom.js";

const ENDINGS = {
  success: ["success", "Succeeded"],
  failure: ["failure", "Failed"],
  timeout: ["failure", "Timed out"],
  fault: ["failure", "Driver fault"],
  aborted: ["halted", "Stopped"],
};
const STOPPING = {
  late: "Stop has not reached the run. Still trying: if you must, cut the robot's power",
  arrived: "Stop has reached the run",
};

export class Header {
  #mark = icon("idle");
  #words = el("span");

  constructor(player, robot) {
    Object.assign(this, { player, robot });
    const { name, description, seed, robot: body } = player.run.mission;
    document.title = `${name} · serpenoid`;
    Object.assign(document.getElementById("name"), { textContent: name, title: description });
    setText(
      document.getElementById("facts"),
      seed === null ? body.name : `${body.name} · seed ${seed}`,
    );
    this.state = document.getElementById("state");
    this.state.replaceChildren(this.#mark, this.#words);
    this.reason = document.getElementById("reason");
    this.reason.addEventListener("click", () => {
      if (player.run.failures.fatal) player.jumpToFailure();
    });

    const button = (picture, label, title, onclick) =>
      el("button", { title, onclick, "aria-label": label }, icon(picture), el("span", {}, label));
    this.pause = button("pause", "Pause", "Hold the robot still, or let it go on (Space)", () =>
      robot.togglePause(),
    );
    this.controls = document.getElementById("controls");
    this.controls.append(
      this.pause,
      button("next", "Step", "Run one tick (S)", () => robot.order("step")),
      button("stop", "Stop", "End the run, leaving the robot safe", () => robot.stop()),
    );
  }

  update() {
    const { robot } = this;
    const [status, words, reason] = this.#standing();
    setIcon(this.#mark, status);
    setAttribute(this.state, "data-status", status);
    setText(this.#words, words);
    setText(this.reason, reason ?? "");
    this.reason.classList.toggle("failure", robot.takesOrders && robot.stopping === "late");
    Object.assign(this.reason, { hidden: !reason, title: reason ?? "" });
    this.controls.hidden = !robot.takesOrders;
    setIcon(this.pause.firstChild, robot.isPaused ? "play" : "pause");
    setText(this.pause.lastChild, robot.isPaused ? "Resume" : "Pause");
    setAttribute(this.pause, "aria-label", this.pause.lastChild.textContent);
    this.pause.classList.toggle("primary", robot.isPaused);
    document.body.classList.toggle("steering", robot.takesOrders);
  }

  #standing() {
    const { run } = this.player;
    if (run.summary) {
      const [status, words] = ENDINGS[run.summary.status] ?? ["halted", run.summary.status];
      const caveats = (run.summary.unverified ?? []).map((text) => `Unverified: ${text}`);
      const notes = [run.summary.reason, ...caveats].filter(Boolean).join(". ");
      return [status, `${words} after ${run.summary.time.toFixed(1)} s`, notes];
    }
    if (run.isLost) return ["failure", "Connection lost", this.#whileLost()];
    if (run.isOver) return ["halted", "Cut short", "The record stops before the end of the run"];
    if (!run.isLive) return ["idle", "Loading…"];
    const hit = run.nodes[run.controls.hit];
    const { token, stopping, problem } = this.robot;
    const note = token ? (STOPPING[stopping] ?? problem) : "Only watching: the link has no token";
    if (run.controls.paused)
      return ["pause", "Paused", note || (hit && `at the breakpoint on ${hit.label}`)];
    return ["running", "Live", note];
  }

  #whileLost() {
    const { run } = this.player;
    if (run.isOver) return "Another run has taken this address: open its link";
    const wasSteered = run.events.teleop.at(-1)?.gait;
    const robot = wasSteered ? "A steered robot stops by itself" : "The robot may still be moving";
    return STOPPING[this.robot.stopping] ?? `${robot}. Reconnecting…`;
  }
}
