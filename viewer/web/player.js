// The one cursor that drives every panel, and what is selected.

import { indexAt } from "./data/series.js";

export const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 5, 10, 30];

export class Player {
  time = 0;
  speed = 1;
  isPlaying = false;
  /** The node that the user picked. With none, the inspector follows the running leaf. */
  selected = null;
  /** The names of the plotted series. Null until there are data to choose them by. */
  plotted = null;
  panels = [];
  #frame = 0;
  #drawnAt = 0;

  constructor(run) {
    this.run = run;
    /** The cursor keeps up with a live run. */
    this.isFollowing = run.isLive;
  }

  /** The node that the inspector shows. */
  get inspected() {
    const { run, time } = this;
    return this.selected ?? this.blamed ?? run.busyAt(time)[0] ?? run.nodes[0];
  }

  /** The node that ended the run, while the cursor is at its failure or at the end. Else null. */
  get blamed() {
    const { run, time } = this;
    return time >= run.end || time === run.failures.fatal?.time ? run.blamedAt(time) : null;
  }

  take(stretch) {
    const before = this.run.controls.hit;
    this.run.add(stretch);
    const { hit } = this.run.controls;
    if (hit !== null && hit !== before && this.isFollowing) this.selected = this.run.nodes[hit];
    if (this.isFollowing) this.time = this.run.end;
    this.changed();
  }

  seek(time) {
    this.time = Math.min(Math.max(time, 0), this.run.end);
    this.isFollowing = this.run.isGoing && time >= this.run.end;
    this.changed();
  }

  /** Stop at a tick. */
  stopAt(time) {
    this.isPlaying = false;
    this.seek(time >= this.run.end ? time : (this.run.times[indexAt(this.run.times, time)] ?? 0));
  }

  togglePlaying() {
    if (this.isPlaying) return this.stopAt(this.time);
    if (this.time >= this.run.end && !this.run.isGoing) this.time = 0;
    this.isPlaying = true;
    this.#drawnAt = performance.now();
    this.changed();
  }

  setSpeed(speed) {
    this.speed = speed ?? this.speed;
    this.changed();
  }

  step(ticks) {
    const { times, end } = this.run;
    this.stopAt(times[Math.max(indexAt(times, this.time) + ticks, 0)] ?? end);
  }

  /** To the next or the previous of some times, which are in order. */
  jump(times, direction) {
    const index = indexAt(times, direction > 0 ? this.time : this.time - 1e-6);
    const time = times[direction > 0 ? index + 1 : index];
    if (time !== undefined) this.stopAt(time);
  }

  /** To what ended the run, and from there round the failures that it got past. */
  jumpToFailure() {
    const { list, fatal } = this.run.failures;
    const here = list.indexOf(this.run.failures.at(this.selected, this.time));
    const ahead = list.find(({ time }) => time >= this.time);
    const chosen = (here < 0 ? (fatal ?? ahead) : list[here + 1]) ?? list[0];
    if (!chosen) return;
    this.stopAt(chosen.time);
    this.select(chosen.node);
  }

  select(node) {
    this.selected = node ?? null;
    this.changed();
  }

  togglePlot(name) {
    const others = (this.plotted ?? []).filter((each) => each !== name);
    this.plotted = this.plotted?.includes(name) ? others : [name, ...others];
    this.changed();
  }

  /** Redraw once before the next paint, however many changes there were. */
  changed() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.isPlaying) this.#advance();
      for (const panel of this.panels) panel.update();
    });
  }

  #advance() {
    const now = performance.now();
    this.seek(this.time + (Math.min(now - this.#drawnAt, 500) / 1000) * this.speed);
    this.#drawnAt = now;
    this.isPlaying = this.time < this.run.end;
  }
}
