// A depth buffer, so that whatever is nearest is seen at each pixel. It needs no WebGL.
//
// Opaque things go in one layer. A second has the nearest thing that is seen through.

import { channels } from "../canvas.js";

/** Pixels of the buffer across one of the page's. More than one smooths the edges. */
const FINENESS = 2;
const FAR = -1e9;

/** A colour of the style sheet, as a pixel. It is mixed with a `share` of another. */
export function pixelOf(shade, alpha = 1, other = shade, share = 0) {
  const [from, to] = [channels(shade), channels(other)];
  const [red, green, blue] = from.map((value, n) => value + share * (to[n] - value));
  return (red | (green << 8) | (blue << 16) | ((alpha * 255) << 24)) >>> 0;
}

class Layer {
  constructor(size) {
    this.nearness = new Float32Array(size).fill(FAR);
    this.pixels = new Uint32Array(size);
    /** A line is drawn where this number changes. It is negative for the robot. */
    this.surfaces = new Int32Array(size);
  }
}

export class DepthBuffer {
  #canvas = document.createElement("canvas");
  /** The pixels that have been drawn on, as `[left, top, right, bottom]`. */
  #box = [0, 0, 0, 0];

  /** Forgets the last picture, and looks through a camera. */
  begin(camera) {
    this.camera = camera;
    this.scale = camera.scale * FINENESS;
    const [width, height] = [camera.width, camera.height].map((n) => Math.ceil(n * FINENESS) + 2);
    if (width !== this.width || height !== this.height) {
      for (const each of [this, this.#canvas]) Object.assign(each, { width, height });
      [this.opaque, this.clear] = [new Layer(width * height), new Layer(width * height)];
      this.image = new ImageData(width, height);
    } else {
      for (const { nearness, pixels, surfaces } of [this.opaque, this.clear])
        this.#eachRow((from, to) => {
          nearness.fill(FAR, from, to);
          pixels.fill(0, from, to);
          surfaces.fill(0, from, to);
        });
    }
    this.#box = [width, height, 0, 0];
  }

  /** A point of the world as `[column, row, nearness]`, all in the buffer's pixels. */
  project(point) {
    const [x, y, nearness] = this.camera.project(point);
    return [x * FINENESS + 1, y * FINENESS + 1, nearness * this.scale];
  }

  /** A direction in the world, in those same axes. */
  turn(direction) {
    const [origin, tip] = [this.project([0, 0, 0]), this.project(direction)];
    return tip.map((value, n) => (value - origin[n]) / this.scale);
  }

  /** Fills a convex polygon of the world, whose `normal` must face the camera. */
  polygon(layer, corners, normal, pixel, surface) {
    const [points, [nx, ny, nz]] = [corners.map((each) => this.project(each)), this.turn(normal)];
    const [, top, , bottom] = this.#claim(points, 0);
    const [[x0, y0, z0], slopeX, slopeY] = [points[0], -nx / nz, -ny / nz];
    const { nearness, pixels, surfaces } = layer;
    for (let row = top; row < bottom; row++) {
      let [from, to] = [Infinity, -Infinity];
      for (let n = 0, y = row + 0.5; n < points.length; n++) {
        const [a, b] = [points[n], points[(n + 1) % points.length]];
        if (a[1] <= y === b[1] <= y) continue;
        const x = a[0] + ((y - a[1]) / (b[1] - a[1])) * (b[0] - a[0]);
        from = Math.min(from, x);
        to = Math.max(to, x);
      }
      const first = Math.max(Math.round(from), 1);
      const end = row * this.width + Math.min(Math.round(to), this.width - 1);
      let z = z0 + slopeX * (first + 0.5 - x0) + slopeY * (row + 0.5 - y0);
      for (let at = row * this.width + first; at < end; at++, z += slopeX) {
        if (z <= nearness[at]) continue;
        nearness[at] = z;
        pixels[at] = pixel;
        surfaces[at] = surface;
      }
    }
  }

  /** Fills an opaque capsule. `paint(x, y, z)` gives the pixel for a normal in the buffer's axes. */
  capsule(ends, radius, paint, surface) {
    const [[a, b], r] = [ends.map((each) => this.project(each)), radius * this.scale];
    const length = Math.hypot(b[0] - a[0], b[1] - a[1], b[2] - a[2]);
    const [dx, dy, dz] = b.map((value, n) => (value - a[n]) / (length || 1));
    const [left, top, right, bottom] = this.#claim([a, b], r);
    const [{ nearness, pixels, surfaces }, flat] = [this.opaque, Math.max(1 - dz * dz, 1e-9)];
    for (let row = top; row < bottom; row++) {
      for (let column = left; column < right; column++) {
        // The ray meets the endless cylinder at a distance along its axis. The ends are spheres.
        const x = column + 0.5 - a[0];
        const y = row + 0.5 - a[1];
        const along = x * dx + y * dy;
        const square = along * along * dz * dz - flat * (x * x + y * y - along * along - r * r);
        if (square < 0) continue;
        const hit = along + (dz * (along * dz + Math.sqrt(square))) / flat;
        const s = Math.min(Math.max(hit, 0), length);
        const depth = r * r - (x - s * dx) ** 2 - (y - s * dy) ** 2;
        const at = row * this.width + column;
        if (depth < 0 || a[2] + s * dz + Math.sqrt(depth) <= nearness[at]) continue;
        nearness[at] = a[2] + s * dz + Math.sqrt(depth);
        pixels[at] = paint((x - s * dx) / r, (y - s * dy) / r, Math.sqrt(depth) / r);
        surfaces[at] = surface;
      }
    }
  }

  /** Draws what has been added since the last time. It goes on hiding whatever is behind it. */
  flush(context) {
    const [left, top, right, bottom] = this.#box;
    if (left >= right || top >= bottom) return;
    const [{ opaque, clear }, out] = [this, new Uint32Array(this.image.data.buffer)];
    const edges = { robot: pixelOf("body-edge"), world: pixelOf("edge", 0.8) };
    this.#eachRow((from, to) => {
      for (let at = from; at < to; at++) {
        const behind = opaque.pixels[at] && this.#outlined(opaque, at, edges);
        const isInFront = clear.nearness[at] > opaque.nearness[at];
        out[at] = isInFront ? over(this.#outlined(clear, at, edges), behind) : behind;
      }
      opaque.pixels.fill(0, from, to);
    });
    const box = [left, top, right - left, bottom - top];
    this.#canvas.getContext("2d").putImageData(this.image, 0, 0, ...box);
    context.globalAlpha = 1;
    const place = box.map((value, n) => (n < 2 ? value - 1 : value) / FINENESS);
    context.drawImage(this.#canvas, ...box, ...place);
  }

  /** A layer's pixel, or the colour of a line if another surface lies just beside it and behind. */
  #outlined({ pixels, surfaces, nearness }, at, edges) {
    const own = surfaces[at];
    for (let n = 0; n < 4; n++) {
      const beside = at + (n & 1 ? 1 : -1) * (n & 2 ? this.width : 1);
      if (surfaces[beside] !== own && nearness[beside] < nearness[at] + 2)
        return own < 0 ? edges.robot : edges.world;
    }
    return pixels[at];
  }

  /** Notes that points and a margin round them are drawn on, and returns their box. */
  #claim(points, margin) {
    const span = (axis, size) => {
      const values = points.map((point) => point[axis]);
      const [low, high] = [Math.min(...values) - margin, Math.max(...values) + margin];
      return [Math.max(Math.floor(low), 1), Math.min(Math.ceil(high), size - 1)];
    };
    const [[left, right], [top, bottom]] = [span(0, this.width), span(1, this.height)];
    const box = [left, top, right, bottom];
    if (left >= right || top >= bottom) return [0, 0, 0, 0];
    this.#box = box.map((value, n) => (n < 2 ? Math.min : Math.max)(value, this.#box[n]));
    return box;
  }

  #eachRow(act) {
    const [left, top, right, bottom] = this.#box;
    for (let row = top; row < bottom; row++) act(row * this.width + left, row * this.width + right);
  }
}

/** One pixel seen through another. */
function over(front, behind) {
  if (!behind) return front;
  const near = (front >>> 24) / 255;
  const far = ((behind >>> 24) / 255) * (1 - near);
  let pixel = (255 * (near + far)) << 24;
  for (let shift = 0; shift < 24; shift += 8) {
    const mixed = ((front >>> shift) & 255) * near + ((behind >>> shift) & 255) * far;
    pixel |= (mixed / (near + far)) << shift;
  }
  return pixel >>> 0;
}
