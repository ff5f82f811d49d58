// Each joint's command, angle and torque over time.

import { unpack } from "./packed.js";
import { Series } from "./series.js";

const QUANTITIES = {
  angle: { unit: "rad", help: "The joint's angle, as measured and as commanded." },
  command: { unit: "rad", help: "The angle sent to the joint, after the limiter." },
  torque: { unit: "Nm", help: "The joint's torque, as its servo reports it." },
};

export class Joints {
  constructor({ joints, layout }) {
    const axisOf = (n) => (layout === "planar" || n % 2 ? "yaw" : "pitch");
    /** The axis of each joint from the head: `pitch` or `yaw`. */
    this.axes = Array.isArray(layout)
      ? layout
      : Array.from({ length: joints }, (_, n) => axisOf(n));
    /** For each quantity, a series for each joint. They share their times. */
    this.series = {};
    for (const [quantity, facts] of Object.entries(QUANTITIES)) {
      const times = [];
      this.series[quantity] = this.axes.map(
        (_, n) => new Series(`joint${n + 1}.${quantity}`, facts, times),
      );
    }
  }

  get all() {
    return Object.values(this.series).flat();
  }

  add(stretch) {
    for (const [quantity, { time: times, values }] of Object.entries(stretch)) {
      const [all, rows] = [this.series[quantity], unpack(values)];
      for (const time of times) all[0].times.push(time);
      all.forEach((series, joint) => {
        for (let n = joint; n < rows.length; n += all.length) series.push(rows[n]);
      });
    }
  }
}
