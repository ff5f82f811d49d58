// The buttons that move the cursor.

import { el, icon, iconButton, setIcon, setText } from "../dom.js";
import { SPEEDS } from "../player.js";

export class Transport {
  constructor(player) {
    this.player = player;
    const { run } = player;
    this.play = iconButton("play", "Play", "Space", () => player.togglePlaying());
    this.play.classList.add("primary");
    this.clock = el("input", {
      id: "clock",
      "aria-label": "Time in seconds",
      inputmode: "decimal",
      autocomplete: "off",
      onfocus: () => this.clock.select(),
      onkeydown: ({ key }) => {
        if (key !== "Escape") return;
        this.clock.value = "";
        this.clock.blur();
        player.changed();
      },
      onchange: () => {
        const time = Number.parseFloat(this.clock.value.replace(",", "."));
        this.clock.blur();
        if (Number.isNaN(time)) player.changed();
        else player.stopAt(time);
      },
    });
    this.length = el("span.dim");
    this.speed = el(
      "select",
      {
        "aria-label": "Speed",
        title: "Speed (+ and −)",
        onchange: () => player.setSpeed(Number(this.speed.value)),
      },
      SPEEDS.map((value) => el("option", { value }, `${value}×`)),
    );
    this.failure = el(
      "button.failure",
      {
        title: "Jump to the failure (F)",
        "aria-label": "Failure",
        onclick: () => player.jumpToFailure(),
      },
      icon("failure"),
      el("span.wide-only", {}, "Failure"),
    );
    this.catchUp = el(
      "button",
      { title: "Follow the run again (End)", onclick: () => player.stopAt(Infinity) },
      "Go live",
    );
    document.getElementById("transport").append(
      iconButton("previous", "Previous change", "P", () => player.jump(run.changeTimes, -1)),
      iconButton("back", "Back a tick", "←", () => player.step(-1)),
      this.play,
      iconButton("forward", "Forward a tick", "→", () => player.step(1)),
      iconButton("next", "Next change", "N", () => player.jump(run.changeTimes, 1)),
      el("span.time", {}, this.clock, this.length),
      this.speed,
      this.failure,
      this.catchUp,
      el("span.spacer"),
    );
  }

  update() {
    const { run, time, speed, isPlaying, isFollowing } = this.player;
    setIcon(this.play.firstChild, isPlaying ? "pause" : "play");
    this.play.ariaPressed = isPlaying;
    this.play.disabled = isFollowing && run.isGoing;
    const digits = run.mission.period < 0.01 ? 3 : 2;
    if (document.activeElement !== this.clock) this.clock.value = run.tickAt(time).toFixed(digits);
    setText(this.length, `/ ${run.end.toFixed(1)} s`);
    if (this.speed.value !== String(speed)) this.speed.value = speed;
    this.failure.hidden = !run.failures.list.length;
    this.catchUp.hidden = isFollowing || !run.isGoing;
  }
}
