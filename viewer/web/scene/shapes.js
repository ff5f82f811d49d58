// Draws the world's shapes: flat from above, and through the depth buffer from anywhere else.

import { dot, plus, unit } from "../data/vectors.js";
import { pixelOf } from "./depth.js";

/** For each role, the colours of a face that is turned to the light and of one that is not. */
const SHADES = {
  ground: ["terrain", "terrain-side"],
  rubble: ["terrain", "terrain-side"],
  obstacle: ["obstacle", "obstacle-dark"],
  pole: ["pole", "pole-dark"],
};
const LIGHT = unit([-0.45, -0.3, 0.84]);

/** The robot shows through an obstacle, and one that is not on the map is little but an outline. */
function alphaOf({ role, isHidden }) {
  return role !== "obstacle" ? 1 : isHidden ? 0.3 : 0.65;
}

/** How far a face is turned from the light, from 0 to 1. */
export function dimness(normal) {
  return Math.min(Math.max(1 - dot(normal, LIGHT) / LIGHT[2], 0) / 1.5, 1);
}

/** Draws shapes where they are at a time. From the side they show once the buffer is flushed. */
export function drawShapes(pen, depth, shapes, time) {
  const { camera } = pen;
  for (const shape of shapes) {
    const shift = shape.shiftAt(time);
    const [x, y] = camera.project(plus(shape.centre, shift));
    const beyond = Math.max(-x, -y, x - camera.width, y - camera.height);
    if (beyond > shape.reach * camera.scale) continue;
    const moved = (corners) => (shape.speed ? corners.map((each) => plus(each, shift)) : corners);
    if (camera.isOverhead) drawFlat(pen, shape, moved(shape.rim()));
    else drawFaces(depth, shape, moved);
  }
}

function drawFlat(pen, shape, corners) {
  const [outline, [light, dark]] = [pen.through(corners, true), SHADES[shape.role]];
  pen.fill(outline, light, alphaOf(shape));
  if (shape.role === "rubble") {
    pen.fill(outline, dark, Math.min((shape.top - pen.world.heightAt(shape.centre)) / 0.05, 1));
    return;
  }
  if (shape.role === "ground") pen.fill(outline, dark, 2 * Math.hypot(...shape.axes[2].slice(0, 2)));
  const dash = shape.isHidden && !shape.isTerrain ? [4, 3] : [];
  pen.stroke(outline, "edge", 1, { dash, alpha: shape.isTerrain ? 0.5 : 0.8 });
}

function drawFaces(depth, shape, moved) {
  const [alpha, [light, dark], { toViewer }] = [alphaOf(shape), SHADES[shape.role], depth.camera];
  for (const { corners, normal, surface } of shape.faces) {
    if (corners.length < 3 || dot(normal, toViewer) < 1e-6) continue;
    const pixel = pixelOf(light, alpha, dark, dimness(normal));
    depth.polygon(alpha < 1 ? depth.clear : depth.opaque, moved(corners), normal, pixel, surface);
  }
}

/** Writes each pole's name above it. */
export function namePoles(pen, { world, robot }) {
  for (const [name, pole] of Object.entries(world.poles)) {
    const sections = pole.sections ?? [pole];
    const top = sections.reduce((sum, { height }) => sum + height, pen.world.heightAt(pole.at));
    const [x, y] = pen.camera.project([...pole.at, top]);
    const radius = sections[0].diameter / 2 + 2 * robot.link.radius;
    pen.write(name, x, y - 10 - (pen.camera.isOverhead ? radius * pen.camera.scale : 4), "ink");
  }
}
