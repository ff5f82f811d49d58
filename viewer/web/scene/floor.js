// What is drawn flat on the floor: the grid, the threat map, the path and line of sight.

import { roundStep } from "../canvas.js";
import { lastAt } from "../data/series.js";
import { discs, rowsOf } from "./pen.js";

const RINGS = 3;

export function drawGrid(pen) {
  const { scale, target, width, height, pitch, isOverhead } = pen.camera;
  const step = roundStep(44 / scale);
  const reach = Math.min(
    (width + height / Math.sin(pitch)) / 2 / scale + target[2] / Math.tan(pitch),
    60 * step,
  );
  const lines = new Path2D();
  for (const axis of [0, 1]) {
    for (let n = Math.ceil((target[axis] - reach) / step); n * step < target[axis] + reach; n++) {
      const ends = [-reach, reach].map((far) =>
        axis ? [target[0] + far, n * step, 0] : [n * step, target[1] + far, 0],
      );
      lines.addPath(pen.through(ends));
    }
  }
  pen.stroke(lines, "floor-grid");
  return isOverhead ? step : null;
}

/** The coordinates of the grid's lines, along the bottom and the left. */
export function numberGrid(pen, step) {
  const { camera } = pen;
  const { target, scale, width, height } = camera;
  const marks = (axis, pixels) => {
    const half = (pixels / 2 - 28) / scale;
    const first = Math.ceil((target[axis] - half) / step);
    return Array.from({ length: Math.floor((target[axis] + half) / step) - first + 1 }, (_, n) =>
      Number(((first + n) * step).toPrecision(6)),
    );
  };
  const text = (value) => String(value).replace("-", "−");
  for (const x of marks(0, width - 16))
    pen.write(text(x), camera.project([x, 0])[0], height - 9, "faint");
  for (const y of marks(1, height - 16)) pen.write(text(y), 15, camera.project([0, y])[1], "faint");
  pen.write("m", 15, height - 9, "faint");
}

/** What has been sensed, in a glow that reaches as far as the usual gait needs to keep off. */
export function drawThreats(pen, run, time) {
  const threats = lastAt(run.events.threats, time);
  if (!threats) return;
  const { camera } = pen;
  const circles = rowsOf(threats.discs, 3);
  for (let n = 1; n <= RINGS; n++) {
    const growth = (threats.reach * n) / RINGS;
    pen.fill(camera.lay(discs(thinned(circles, growth / 3), growth)), "threat", 0.15 / RINGS);
  }
  pen.fill(camera.lay(discs(circles, 1.25 / camera.scale)), "threat");
  pen.fill(camera.lay(discs(circles)), "restricted");
  if (threats.view)
    pen.stroke(pen.through(rowsOf(threats.view), true), "threat", 1.25, { dash: [6, 4] });
}

/** The largest circle in each square of a grid. Grown well past its size, they look the same. */
function thinned(circles, size) {
  const squares = new Map();
  for (const circle of circles) {
    const key = Math.round(circle[0] / size) * 1e6 + Math.round(circle[1] / size);
    if (!(squares.get(key)?.[2] >= circle[2])) squares.set(key, circle);
  }
  return squares.values();
}

export function drawPath(pen, run, time) {
  const route = lastAt(run.events.path, time);
  const points = rowsOf(route?.points);
  const target = run.series.get("los.waypoint")?.at(time);
  const hasArrived = run.series.get("los.arrived")?.at(time);
  pen.stroke(pen.through(points), "path", 1.25, { alpha: 0.7 });
  pen.stroke(pen.through(rowsOf(lastAt(run.events.detour, time)?.points)), "sight", 1.25, {
    dash: [5, 4],
  });
  // Of a planned route's points, only the last is to be visited.
  points.slice(route?.planned ? -1 : 1).forEach((point, n) => {
    const isTarget = n + 1 === target && !hasArrived;
    const circle = pen.circle(point, route.acceptance);
    pen.fill(circle, isTarget ? "sight" : "path", isTarget ? 0.16 : 0.08);
    pen.stroke(circle, isTarget ? "sight" : "path", 1, { alpha: 0.7 });
    const [x, y] = pen.camera.project(pen.grounded(point));
    if (route.acceptance * pen.camera.scale > 7)
      pen.write(String(n + 1), x, y, isTarget ? "sight" : "dim");
  });
}

/** The look-ahead circle about where the robot believes it is, and the point that it aims at. */
export function drawSight(pen, run, time) {
  const [route, aim] = [lastAt(run.events.path, time), lastAt(run.aims, time)?.point];
  const place = ["robot.x", "robot.y"].map((name) => run.series.get(name).at(time));
  if (!route || aim?.[0] == null || place.includes(null) || run.series.get("los.arrived").at(time))
    return;
  pen.stroke(pen.circle(place, route.lookahead), "sight", 1, { dash: [2, 4] });
  pen.stroke(pen.through([place, aim]), "sight", 1.5);
  pen.dot(aim, 5.5, "floor");
  pen.dot(aim, 4, "sight");
  const heading = run.series.get("robot.heading").at(time);
  if (heading === null) return;
  const along = (share, turn) => {
    const length = share * Math.max(route.lookahead / 2, 26 / pen.camera.scale);
    return [
      place[0] + length * Math.cos(heading + turn),
      place[1] + length * Math.sin(heading + turn),
    ];
  };
  pen.stroke(pen.through([place, along(1, 0)]), "ink", 1.25, { alpha: 0.75 });
  pen.fill(pen.through([along(1.1, 0), along(0.85, 0.14), along(0.85, -0.14)], true), "ink", 0.75);
}
