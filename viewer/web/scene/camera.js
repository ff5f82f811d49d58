// An orthographic camera. Looking straight down, x is to the right and y is up.

export class Camera {
  /** The point of the world at the middle of the picture, in m. */
  target = [0, 0, 0];
  /** Pixels for each metre. */
  scale = 100;
  width = 1;
  height = 1;

  /** `yaw` turns the world about its z axis, and `pitch` is the angle down from level. */
  constructor(yaw, pitch) {
    Object.assign(this, { yaw, pitch });
  }

  get isOverhead() {
    return this.pitch > Math.PI / 2 - 1e-6;
  }

  /** The unit vector from the scene toward the eye. */
  get toViewer() {
    const level = -Math.cos(this.pitch);
    return [level * Math.sin(this.yaw), level * Math.cos(this.yaw), Math.sin(this.pitch)];
  }

  /** Pixels from the left and the top, and how much nearer than the target it is, in m. */
  project([x, y, z = 0]) {
    const [dx, dy, dz] = [x - this.target[0], y - this.target[1], z - this.target[2]];
    const [cos, sin] = [Math.cos(this.yaw), Math.sin(this.yaw)];
    const [right, away] = [cos * dx - sin * dy, sin * dx + cos * dy];
    const up = away * Math.sin(this.pitch) + dz * Math.cos(this.pitch);
    const nearness = dz * Math.sin(this.pitch) - away * Math.cos(this.pitch);
    return [this.width / 2 + right * this.scale, this.height / 2 - up * this.scale, nearness];
  }

  /** A path that is drawn in metres on a level plane, as it appears in the picture. */
  lay(path, z = 0) {
    const [origin, east, north] = [
      [0, 0, z],
      [1, 0, z],
      [0, 1, z],
    ].map((point) => this.project(point));
    const steps = [east, north].flatMap(([x, y]) => [x - origin[0], y - origin[1]]);
    const laid = new Path2D();
    laid.addPath(path, new DOMMatrix([...steps, origin[0], origin[1]]));
    return laid;
  }

  /** The `[x, y]` on the floor that is seen at a place in the picture. */
  floorAt(left, top) {
    const [x, y] = this.project([this.target[0], this.target[1], 0]);
    return this.floorStep(left - x, top - y)
      .slice(0, 2)
      .map((step, n) => this.target[n] + step);
  }

  /** The step over the floor that moves a point by so many pixels. */
  floorStep(dx, dy) {
    const [right, away] = [dx / this.scale, -dy / this.scale / Math.max(Math.sin(this.pitch), 0.2)];
    const [cos, sin] = [Math.cos(this.yaw), Math.sin(this.yaw)];
    return [cos * right + sin * away, cos * away - sin * right, 0];
  }
}
