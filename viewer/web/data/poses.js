// The body over time, and the trail of its centre.

import { unpack } from "./packed.js";
import { indexAt } from "./series.js";

const TRAIL_STEP = 0.03;

export class Poses {
  times = [];
  /** `{time, point, hue}`, a few centimetres apart. */
  trail = [];
  #backbones = [];
  /** For each pose, the direction out of each link's back. A driver need not give them. */
  #backs = [];

  /** `hueAt(time)` is the colour of the gait that was running. */
  add({ time: times, points, backs }, hueAt) {
    const [all, allBacks] = [Float32Array.from(points), backs && unpack(backs)];
    const size = all.length / times.length;
    times.forEach((time, n) => {
      const backbone = all.subarray(n * size, (n + 1) * size);
      this.times.push(time);
      this.#backbones.push(backbone);
      this.#backs.push(allBacks?.subarray(n * (size - 3), (n + 1) * (size - 3)));
      const [point, last] = [centreOf(backbone), this.trail.at(-1)?.point];
      if (!last || Math.hypot(...point.map((value, axis) => value - last[axis])) > TRAIL_STEP) {
        this.trail.push({ time, point, hue: hueAt(time) });
      }
    });
  }

  /** `{points, backs, centre}`, between the two nearest poses. Null if there are none. */
  at(time) {
    if (!this.times.length) return null;
    const before = Math.max(indexAt(this.times, time), 0);
    const after = Math.min(before + 1, this.times.length - 1);
    const gap = this.times[after] - this.times[before];
    const share = gap > 0 ? Math.max(time - this.times[before], 0) / gap : 0;
    const between = ({ [before]: from, [after]: to }) =>
      from && to && from.map((value, n) => value + share * (to[n] - value));
    const [flat, backs] = [between(this.#backbones), between(this.#backs)];
    return { points: vectorsOf(flat), backs: backs && vectorsOf(backs), centre: centreOf(flat) };
  }
}

function vectorsOf(flat) {
  return Array.from({ length: flat.length / 3 }, (_, n) => [...flat.subarray(3 * n, 3 * n + 3)]);
}

function centreOf(backbone) {
  const centre = [0, 0, 0];
  for (let n = 0; n < backbone.length; n++) centre[n % 3] += (3 * backbone[n]) / backbone.length;
  return centre;
}
