// Draws shapes that are given in metres, through a camera.

import { colour } from "../canvas.js";

/** Splits `[x, y, x, y, …]` into points. */
export function rowsOf(flat, size = 2) {
  return Array.from({ length: (flat?.length ?? 0) / size }, (_, n) =>
    flat.slice(size * n, size * (n + 1)),
  );
}

/** One path round all of the `[x, y, radius]`. Filled, it is their union. */
export function discs(circles, growth = 0) {
  const path = new Path2D();
  for (const [x, y, radius] of circles) {
    path.moveTo(x + radius + growth, y);
    path.arc(x, y, Math.max(radius + growth, 0), 0, 2 * Math.PI);
  }
  return path;
}

export class Pen {
  constructor(context, camera, world) {
    Object.assign(this, { context, camera, world });
  }

  /** A point with no height of its own lies on the ground. */
  grounded(point) {
    return point.length > 2 ? point : [...point, this.world.heightAt(point)];
  }

  /** The points joined up, in pixels. */
  through(points, isClosed = false) {
    const path = new Path2D();
    for (const point of points) path.lineTo(...this.camera.project(this.grounded(point)));
    if (isClosed) path.closePath();
    return path;
  }

  /** A circle on a level plane, in pixels. */
  circle([x, y], radius, z = this.world.heightAt([x, y])) {
    const [{ scale, pitch }, path] = [this.camera, new Path2D()];
    const [left, top] = this.camera.project([x, y, z]);
    path.ellipse(left, top, radius * scale, radius * scale * Math.sin(pitch), 0, 0, 2 * Math.PI);
    return path;
  }

  fill(path, shade, alpha = 1) {
    Object.assign(this.context, {
      fillStyle: typeof shade === "string" ? colour(shade) : shade,
      globalAlpha: alpha,
    });
    this.context.fill(path);
  }

  stroke(path, shade, width = 1, { alpha = 1, dash = [] } = {}) {
    Object.assign(this.context, {
      strokeStyle: colour(shade),
      lineWidth: width,
      globalAlpha: alpha,
    });
    this.context.setLineDash(dash);
    this.context.stroke(path);
  }

  dot(point, radius, shade) {
    const [x, y] = this.camera.project(this.grounded(point));
    this.fill(discs([[x, y, radius]]), shade);
  }

  /** Centred on a place in the picture, with a rim that keeps it legible. */
  write(text, x, y, shade = "dim") {
    const { context } = this;
    Object.assign(context, { globalAlpha: 1, textAlign: "center", lineWidth: 3 });
    Object.assign(context, { strokeStyle: colour("floor"), fillStyle: colour(shade) });
    context.setLineDash([]);
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}
