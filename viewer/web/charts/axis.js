// The stretch of time that the timeline and the plots show.

import { colour, roundStep } from "../canvas.js";

/** Pixels kept clear at either end. A plot's scale goes in those on the left. */
export const LEFT = 40;
const RIGHT = 6;
const SHORTEST = 0.2;
/** Seconds between redraws of a live run's charts. The time saved goes to the scene and the keys. */
const LIVE_REDRAW = 0.25;

export class Axis {
  start = 0;
  end = 1;
  /** The seconds shown, or null for the whole run. */
  #length = null;

  constructor(player) {
    this.player = player;
  }

  /** Changes whenever a chart must be drawn again. */
  get key() {
    const { run } = this.player;
    const isMoving = run.isGoing && !run.controls.paused;
    const news = isMoving ? `at ${Math.floor(run.end / LIVE_REDRAW)}` : run.revision;
    return `${this.start} ${this.end} ${news}`;
  }

  /** A live run's axis grows in steps, so that the charts stand still between them. */
  get #whole() {
    const { end, isGoing } = this.player.run;
    return isGoing
      ? 20 * 1.5 ** Math.max(Math.ceil(Math.log(end / 20) / Math.log(1.5)), 0)
      : Math.max(end, SHORTEST);
  }

  /** Turn the page if the cursor has moved off it. */
  update(hasCursorMoved) {
    const { time } = this.player;
    const length = Math.min(this.#length ?? Infinity, this.#whole);
    if (hasCursorMoved && (time < this.start || time > this.end)) this.start = time - 0.1 * length;
    this.start = Math.max(Math.min(this.start, this.#whole - length), 0);
    this.end = this.start + length;
  }

  zoom(factor, around) {
    const before = this.end - this.start;
    const length = Math.max(before * factor, SHORTEST);
    this.start = around - ((around - this.start) * length) / before;
    this.#length = length >= this.#whole ? null : length;
    this.update(false);
  }

  pan(share) {
    this.start += share * (this.end - this.start);
    this.update(false);
  }

  x(time, width) {
    return LEFT + ((time - this.start) / (this.end - this.start)) * (width - LEFT - RIGHT);
  }

  time(x, width) {
    return this.start + ((x - LEFT) / (width - LEFT - RIGHT)) * (this.end - this.start);
  }

  /** Draws upright grid lines below `top`, and returns their times. */
  drawGrid(context, width, height, top = 0) {
    const step = roundStep(((this.end - this.start) * 64) / width);
    const times = [];
    context.fillStyle = colour("grid");
    for (let n = Math.ceil(this.start / step); n * step <= this.end; n++) {
      times.push(Number((n * step).toPrecision(10)));
      context.fillRect(Math.round(this.x(n * step, width)), top, 1, height);
    }
    return times;
  }
}
