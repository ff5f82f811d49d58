// The robot's links. A stripe along each one's back, and a pale belly, show how it is rolled.

import { cross, dot, plus, unit } from "../data/vectors.js";
import { Shape } from "../data/world.js";
import { pixelOf } from "./depth.js";
import { dimness } from "./shapes.js";

/** The cosine of half the angle round a link that each band covers. */
const BACK = Math.cos(0.42);
const BELLY = Math.cos(0.7);
/** In pixels. A thinner link is drawn at the first size, and below the second it has no bands. */
const [LEAST_THICKNESS, DETAILED_THICKNESS] = [4, 7];
/** A link darkens in this many steps where it faces the camera by less than this cosine. */
const [LEVELS, SHADED_BELOW] = [12, 0.6];

/** Adds the links to the depth buffer, each at its own size. A guessed place is drawn pale. */
export function drawLinks(depth, { points, backs }, chain, isGuess) {
  const solid = chain.map((link, n) => ({ ...link, n })).filter(({ length }) => length > 0);
  const [{ scale }, alpha] = [depth.camera, isGuess ? 0.55 : 1];
  const tones = (shade) =>
    Array.from({ length: LEVELS }, (_, n) => pixelOf(shade, alpha, "body-edge", 0.4 * (n / LEVELS)));
  const [back, belly] = [tones("back"), tones("belly")];
  solid.forEach(({ radius, shape, n }, count) => {
    const isDetailed = 2 * radius * scale > DETAILED_THICKNESS;
    const skin = tones(n === 0 ? "head" : count % 2 || !isDetailed ? "body" : "body-light");
    const link = { ends: [points[n], points[n + 1]], radius, skin, back, belly, surface: -1 - n };
    link.along = unit(plus(points[n + 1], points[n], -1));
    if (!isDetailed) {
      const least = ((n ? 0.5 : 0.8) * LEAST_THICKNESS) / scale;
      depth.capsule(link.ends, Math.max(radius, least), () => skin[0], n ? -2 : -1);
    } else if (backs) {
      link.up = cross(link.along, unit(cross(backs[n], link.along)));
      (shape === "square" ? drawBox : drawRound)(depth, link);
    } else drawRound(depth, { ...link, up: [0, 0, 0] });
  });
}

function drawRound(depth, { ends, radius, along, up, skin, back, belly, surface }) {
  const [[ax, ay, az], [ux, uy, uz]] = [depth.turn(along), depth.turn(up)];
  const paint = (x, y, z) => {
    const lengthwise = x * ax + y * ay + z * az;
    const upward = (x * ux + y * uy + z * uz) / Math.sqrt(1 - lengthwise * lengthwise);
    // The bands reach a little way onto the rounded ends.
    const isBare = Math.abs(lengthwise) > 0.56;
    const tones = isBare ? skin : upward > BACK ? back : upward < -BELLY ? belly : skin;
    return tones[Math.floor((LEVELS - 1) * Math.max(1 - z / SHADED_BELOW, 0))];
  };
  depth.capsule(ends, radius, paint, surface);
}

function drawBox(depth, { ends, radius, along, up, skin, back, belly, surface }) {
  // The joint fills the wedge between two boxes.
  if (surface < -1) depth.capsule([ends[0], ends[0]], 0.84 * radius, () => skin.at(-1), surface);
  const span = plus(ends[1], ends[0], -1);
  const [centre, half] = [plus(ends[0], span, 0.5), 0.46 * Math.hypot(...span)];
  const box = (half_sizes) =>
    new Shape({ form: "box", centre, half_sizes, x_axis: along, z_axis: up }).faces;
  const stripe = box([half, 0.35 * radius, 1.02 * radius])[0];
  [...box([half, radius, radius]), stripe].forEach(({ corners, normal }, n) => {
    if (corners.length < 3 || dot(normal, depth.camera.toViewer) < 1e-6) return;
    const tones = n === 1 ? belly : n === 6 ? back : skin;
    const pixel = tones[Math.floor((LEVELS - 1) * dimness(normal))];
    depth.polygon(depth.opaque, corners, normal, pixel, 8 * surface - (n % 6));
  });
}

export function drawShadow(pen, points, radius) {
  if (pen.camera.isOverhead) return;
  const line = pen.through(points.map(([x, y]) => [x, y]));
  pen.stroke(line, "shadow", 1.7 * radius * pen.camera.scale);
}
