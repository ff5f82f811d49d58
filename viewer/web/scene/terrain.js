// Ramps, platforms and rubble. They are drawn before all that lies or stands on them.

export function drawTerrain(pen, world) {
  const { camera } = pen;
  const nearness = ({ corners }) =>
    corners.reduce((sum, [x, y]) => sum + camera.project([x, y, 0])[2], 0);
  // Rubble may lie on a platform, whose middle may be nearer.
  const order = (a, b) => isRaised(a) - isRaised(b) || nearness(a) - nearness(b);
  const isRaised = ({ kind, corners }) => kind === "rough" && world.heightAt(corners[0]) > 0;
  for (const { kind, corners } of world.slabs.toSorted(order)) {
    const base = kind === "rough" ? world.heightAt(corners[0]) : 0;
    if (!camera.isOverhead) drawSides(pen, corners, base);
    const top = pen.through(corners, true);
    pen.fill(top, "terrain");
    if (kind === "rough") {
      pen.fill(top, "terrain-side", Math.min((corners[0][2] - base) / 0.05, 1));
      continue;
    }
    pen.stroke(top, "edge", 1, { alpha: 0.5 });
    if (kind === "ramp") drawContours(pen, corners);
  }
}

function drawSides(pen, corners, base) {
  corners.forEach((corner, n) => {
    const next = corners[(n + 1) % 4];
    if (pen.camera.project(next)[0] <= pen.camera.project(corner)[0]) return;
    const feet = [next, corner].map(([x, y]) => [x, y, base]);
    pen.fill(pen.through([corner, next, ...feet], true), "terrain-side");
  });
}

/** A line across the ramp for each 5 cm of rise. */
function drawContours(pen, [a, b, c, d]) {
  const count = Math.min(Math.ceil(Math.abs(b[2] - a[2]) / 0.05), 40);
  const between = (from, to, share) => from.map((value, n) => value + share * (to[n] - value));
  for (let n = 1; n < count; n++) {
    const line = pen.through([between(a, b, n / count), between(d, c, n / count)]);
    pen.stroke(line, "edge", 1, { alpha: 0.25 });
  }
}
