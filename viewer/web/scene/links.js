// The robot's links. A stripe along each one's back, and a pale belly, show how it is rolled.

import { discs } from "./pen.js";

/** Half the angle round a round link that each band covers, in rad. */
const BANDS = [
  { shade: "belly", at: Math.PI, half: 0.7 },
  { shade: "back", at: 0, half: 0.42 },
];

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) =>
  [0, 1, 2].map((n) => a[(n + 1) % 3] * b[(n + 2) % 3] - a[(n + 2) % 3] * b[(n + 1) % 3]);
const plus = (a, b, times = 1) => a.map((value, n) => value + times * b[n]);
const unit = (a) => a.map((value) => value / (Math.hypot(...a) || 1));

/** A `{nearness, paint}` for each link, at its own size. A guessed place is drawn pale. */
export function linksToPaint(pen, { points, backs }, chain, isGuess) {
  const solid = chain.map((link, n) => ({ ...link, n })).filter(({ length }) => length > 0);
  return solid.map(({ radius, shape, n }, count) => {
    const ends = [points[n], points[n + 1]];
    const [from, to] = ends.map((point) => pen.camera.project(point));
    const thickness = Math.max(2 * radius * pen.camera.scale, 4);
    const isDetailed = thickness > 7;
    const shade = n === 0 ? "head" : count % 2 || !isDetailed ? "body" : "body-light";
    const link = { ends, from, to, radius, thickness, shade, alpha: isGuess ? 0.55 : 1 };
    if (backs) {
      link.along = unit(plus(ends[1], ends[0], -1));
      link.side = unit(cross(backs[n], link.along));
      link.back = cross(link.along, link.side);
    }
    const paint = !isDetailed ? paintLine : shape === "square" && backs ? paintBox : paintRound;
    return { nearness: (from[2] + to[2]) / 2, paint: () => paint(pen, link) };
  });
}

function lineOf({ from, to }, dx = 0, dy = 0) {
  return new Path2D(`M${from[0] + dx} ${from[1] + dy}L${to[0] + dx} ${to[1] + dy}`);
}

function paintLine(pen, link) {
  const { from, thickness, shade, alpha } = link;
  pen.stroke(lineOf(link), shade, thickness, { alpha });
  if (shade === "head") pen.fill(discs([[from[0], from[1], 0.7 * thickness]]), shade, alpha);
}

function paintRound(pen, link) {
  const { thickness, shade, alpha } = link;
  pen.stroke(lineOf(link), "body-edge", thickness + 1.5, { alpha });
  pen.stroke(lineOf(link), shade, thickness, { alpha });
  for (const band of link.back ? BANDS : []) paintBand(pen, link, band);
}

/** The part of a band that faces the camera. It reaches a little way onto the rounded ends. */
function paintBand(pen, { ends, radius, along, side, back, alpha }, { shade, at, half }) {
  const { toViewer } = pen.camera;
  const facing = Math.atan2(dot(side, toViewer), dot(back, toViewer));
  const turn = Math.atan2(Math.sin(at - facing), Math.cos(at - facing));
  const limits = [Math.max(turn - half, -Math.PI / 2), Math.min(turn + half, Math.PI / 2)];
  if (limits[0] >= limits[1]) return;
  const edges = limits.map((angle) => {
    const out = plus(
      plus([0, 0, 0], back, Math.cos(facing + angle)),
      side,
      Math.sin(facing + angle),
    );
    const point = (end, bend) =>
      plus(plus(ends[end], out, radius * Math.cos(bend)), along, radius * Math.sin(bend));
    return [point(0, -0.6), point(0, -0.3), point(0, 0), point(1, 0), point(1, 0.3), point(1, 0.6)];
  });
  pen.fill(pen.through([...edges[0], ...edges[1].reverse()], true), shade, alpha);
}

function paintBox(pen, { ends, from, radius, thickness, along, side, back, shade, alpha }) {
  // The joint fills the wedge between two boxes.
  if (shade !== "head") pen.fill(discs([[from[0], from[1], 0.42 * thickness]]), "body-edge", alpha);
  const middle = plus(ends[0], plus(ends[1], ends[0], -1), 0.5);
  const axes = [along, side, back];
  const sizes = [0.46 * Math.hypot(...plus(ends[1], ends[0], -1)), radius, radius];
  axes.forEach((normal, n) => {
    const sign = Math.sign(dot(normal, pen.camera.toViewer));
    const [u, v] = [(n + 1) % 3, (n + 2) % 3];
    const centre = plus(middle, normal, sign * sizes[n]);
    const corner = (a, b) => plus(plus(centre, axes[u], a * sizes[u]), axes[v], b * sizes[v]);
    const strip = (b) =>
      pen.through([corner(-1, -b), corner(1, -b), corner(1, b), corner(-1, b)], true);
    pen.fill(strip(1), n === 2 && sign < 0 ? "belly" : shade, alpha);
    pen.fill(strip(1), "shine", alpha * Math.max(sign * normal[2], 0));
    if (n === 2 && sign > 0) pen.fill(strip(0.35), "back", alpha);
    pen.stroke(strip(1), "body-edge", 1, { alpha });
  });
}
