// What an operator needs to see on the floor: the way ahead, the position's uncertainty, and points.

import { lastAt } from "../data/series.js";

/** Pixels. A smaller circle would be lost under the body. */
const LEAST_UNCERTAINTY = 6;

/** A circle of the radius `robot.uncertainty`, round where the robot believes that it is. */
export function drawUncertainty(pen, run, time) {
  const [x, y, radius] = ["x", "y", "uncertainty"].map((name) =>
    run.series.get(`robot.${name}`)?.at(time),
  );
  if (![x, y, radius].every(Number.isFinite) || radius * pen.camera.scale < LEAST_UNCERTAINTY)
    return;
  const circle = pen.circle([x, y], radius);
  pen.fill(circle, "paused", 0.1);
  pen.stroke(circle, "paused", 1.25, { dash: [4, 3] });
}

/** While an operator steers on the ground, a chevron shows where forward is. */
export function drawWayAhead(pen, run, time, pose, length) {
  const travel = lastAt(run.events.travel, time);
  const isSteered = lastAt(run.events.teleop, time)?.gait;
  if (!isSteered || !travel || !pose || run.series.get("ekf.coiled").at(time)) return;
  const { points, centre } = pose;
  const lean = (axis) =>
    points.reduce((sum, point, n) => sum + point[axis] * (points.length - 1 - 2 * n), 0);
  const heading =
    run.series.get("robot.heading").at(time) ?? Math.atan2(lean(1), lean(0)) + travel.angle;
  const reach = length * (0.33 + 0.27 * Math.abs(Math.cos(travel.angle)));
  const size = Math.max(0.07 * length, 7 / pen.camera.scale);
  const point = (ahead, left) => [
    centre[0] + ahead * Math.cos(heading) - left * Math.sin(heading),
    centre[1] + ahead * Math.sin(heading) + left * Math.cos(heading),
  ];
  const corners = [point(reach - size, size), point(reach, 0), point(reach - size, -size)];
  pen.stroke(pen.through(corners), "sight", 3);
}

/** A named pin at each input that is a point. */
export function drawInputs(pen, run, time) {
  for (const name of Object.keys(run.mission.inputs ?? {})) {
    const series = run.series.get(`input.${name}`);
    const point = series?.at(time);
    if (!Array.isArray(point) || !["point", "place"].includes(series.form)) continue;
    pen.dot(point, 6, "keyword");
    pen.dot(point, 2.25, "floor");
    const [x, y] = pen.camera.project(pen.grounded(point));
    pen.write(name, x, y - 15, "keyword");
  }
}
