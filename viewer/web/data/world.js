// The world as posed shapes, as core/descriptions/shapes.py has them.

import { cross, dot, plus, unit } from "./vectors.js";

const SQUARE = [-1, 1, 1, -1].map((x, n) => [x, n < 2 ? -1 : 1]);
const CIRCLE = Array.from({ length: 32 }, (_, n) => (n * Math.PI) / 16).map((angle) => [
  Math.cos(angle),
  Math.sin(angle),
]);

export class Shape {
  #faces = null;

  constructor({ form, centre, half_sizes, x_axis = [1, 0, 0], z_axis = [0, 0, 1], ...more }) {
    const { role = "obstacle", is_hidden = false, travel = [0, 0], speed = 0 } = more;
    Object.assign(this, { form, centre, role, travel, speed, isHidden: is_hidden });
    this.halves = half_sizes;
    this.axes = [x_axis, cross(z_axis, x_axis), z_axis];
    /** No part of it is further than this from its centre. */
    this.reach = Math.hypot(...half_sizes);
  }

  get isTerrain() {
    return this.role === "ground" || this.role === "rubble";
  }

  get top() {
    return this.centre[2] + this.halves[2] * this.axes[2][2];
  }

  /** The corners of its upper face, or with −1 of its lower one, anticlockwise from above. */
  rim(side = 1) {
    const middle = plus(this.centre, this.axes[2], side * this.halves[2]);
    return (this.form === "box" ? SQUARE : CIRCLE).map(([x, y]) =>
      plus(plus(middle, this.axes[0], x * this.halves[0]), this.axes[1], y * this.halves[1]),
    );
  }

  /** Each is `{corners, normal, surface}`. No line is drawn between faces of one surface. */
  get faces() {
    if (this.#faces) return this.#faces;
    const [low, high] = [this.rim(-1), this.rim(1)];
    const sides = low.map((corner, n) => {
      const next = (n + 1) % low.length;
      return [corner, low[next], high[next], high[n]];
    });
    this.#faces = [high, low.toReversed(), ...sides].map((corners, n) => {
      const [a, b, c] = corners;
      const normal = unit(cross(plus(b, a, -1), plus(c, b, -1)));
      const isCurved = n > 1 && this.form === "cylinder";
      const key = isCurved ? [...this.centre, this.halves[0]] : [...normal, dot(normal, a)];
      return { corners: aboveFloor(corners), normal, surface: numberOf(key) };
    });
    return this.#faces;
  }

  /** How far it has moved at a time. One that moves goes there and back, for ever. */
  shiftAt(time) {
    const distance = Math.hypot(...this.travel);
    const share = distance && 1 - Math.abs((((time * this.speed) / distance) % 2) - 1);
    return [share * this.travel[0], share * this.travel[1], 0];
  }
}

export class World {
  constructor({ shapes }) {
    /** The shapes are kept in order from the lowest to the highest. */
    this.shapes = shapes.map((each) => new Shape(each)).sort((a, b) => a.top - b.top);
    this.slabs = this.shapes.filter(({ role }) => role === "ground").map((each) => each.rim());
  }

  /** The height of the ramps and platforms at a point. */
  heightAt([x, y]) {
    let height = 0;
    for (const [origin, along, , across] of this.slabs) {
      const [u, v] = [along, across].map(([px, py]) => {
        const [dx, dy] = [px - origin[0], py - origin[1]];
        return ((x - origin[0]) * dx + (y - origin[1]) * dy) / (dx * dx + dy * dy);
      });
      if (Math.min(u, v) < 0 || Math.max(u, v) > 1) continue;
      height = Math.max(height, origin[2] + u * (along[2] - origin[2]));
    }
    return height;
  }
}

/** The part of a convex polygon that is not below the floor. */
function aboveFloor(corners) {
  return corners.flatMap((corner, n) => {
    const next = corners[(n + 1) % corners.length];
    const share = corner[2] / (corner[2] - next[2]);
    const crossing = corner[2] < 0 !== next[2] < 0 ? [plus(corner, plus(next, corner, -1), share)] : [];
    return corner[2] < 0 ? crossing : [corner, ...crossing];
  });
}

/** A positive whole number, which is the same for numbers that agree to the thousandth. */
function numberOf(numbers) {
  const mixed = numbers.reduce((sum, x) => Math.imul(sum ^ Math.round(1000 * x), 16777619) + 1, 7);
  return (mixed >>> 1) | 1;
}
