// What a world says of its floor: the floor plan, keep-out zones and named places.

/** The plan's unknown floor, and the foot of its walls, which is all of them from above. */
export function drawFloorPlan(pen, plan) {
  pen.fill(pen.camera.lay(plan.unknown), "faint", 0.3);
  pen.fill(pen.camera.lay(plan.walls), "ink", plan.isHidden ? 0.35 : 0.75);
}

export function drawKeepOut(pen, zones) {
  for (const corners of zones) {
    const outline = pen.through(corners, true);
    pen.fill(outline, "paused", 0.16);
    pen.stroke(outline, "paused", 1.5, { dash: [7, 3] });
  }
}

export function drawPlaces(pen, places) {
  for (const [name, point] of Object.entries(places)) {
    pen.dot(point, 4.5, "ink");
    pen.dot(point, 2.25, "floor");
    const [x, y] = pen.camera.project(pen.grounded(point));
    pen.write(name, x, y + 16, "ink");
  }
}
