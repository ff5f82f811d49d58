// A floor plan's walls and unknown floor, from rectangles of its cells.

import { Shape } from "./world.js";

/** Walls are drawn cut away at this height in m. At their full height they would fill the view. */
const CUT = 0.15;

export class FloorPlan {
  /** `walls` and `unknown` hold four numbers for each rectangle: two corners, in cells. */
  constructor({ origin, angle, resolution, hidden, walls, unknown }) {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const frame = new DOMMatrix([cos, sin, -sin, cos, ...origin]).scale(resolution);
    const place = (column, row) => {
      const { x, y } = frame.transformPoint({ x: column, y: row });
      return [x, y];
    };
    this.isHidden = hidden;
    /** Paths in metres, to lay on the floor. */
    this.walls = pathOf(walls, frame);
    this.unknown = pathOf(unknown, frame);
    /** The walls as solids. */
    this.shapes = rectanglesOf(walls).map(
      ([x0, y0, x1, y1]) =>
        new Shape({
          form: "box",
          centre: [...place((x0 + x1) / 2, (y0 + y1) / 2), CUT / 2],
          half_sizes: [((x1 - x0) * resolution) / 2, ((y1 - y0) * resolution) / 2, CUT / 2],
          x_axis: [cos, sin, 0],
          is_hidden: hidden,
        }),
    );
  }
}

function rectanglesOf(flat) {
  return Array.from({ length: flat.length / 4 }, (_, n) => flat.slice(4 * n, 4 * n + 4));
}

function pathOf(flat, frame) {
  const [cells, path] = [new Path2D(), new Path2D()];
  for (const [x0, y0, x1, y1] of rectanglesOf(flat)) cells.rect(x0, y0, x1 - x0, y1 - y0);
  path.addPath(cells, frame);
  return path;
}
