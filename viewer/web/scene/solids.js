// What stands above the floor. Each thing is a `{nearness, paint}`, and the farthest goes first.

import { colour } from "../canvas.js";
import { linksOf } from "../data/chain.js";
import { cornersOf, placeOf } from "../data/world.js";
import { linksToPaint } from "./links.js";

const OBSTACLE_HEIGHT = 0.4;
/** The robot shows through an obstacle, and one that is not on the map is little but an outline. */
const LOOKS = {
  solid: { alpha: 1, dash: [] },
  known: { alpha: 0.72, dash: [] },
  hidden: { alpha: 0.3, dash: [4, 3] },
};

export function drawSolids(pen, run, time, pose) {
  const { world, robot } = run.mission;
  // A real robot's world has only what is on its map.
  const obstacles = world.obstacles.filter(
    (each) => run.isSimulated || !(each.hidden || each.moves),
  );
  const isGuess = !run.isSimulated && run.series.get("robot.x").at(time) === null;
  const things = [
    ...obstacles.map((each) => {
      const at = placeOf(each, time);
      return upright(pen, at, () => drawObstacle(pen, each, at));
    }),
    ...Object.values(world.poles).map((pole) =>
      upright(pen, [...pole.at, pen.camera.isOverhead ? heightOf(pole) : 0], () =>
        drawPole(pen, pole),
      ),
    ),
    ...(pose ? linksToPaint(pen, pose, linksOf(robot), isGuess) : []),
  ];
  if (pose) drawShadow(pen, pose.points, robot.link.radius);
  for (const { paint } of things.sort((a, b) => a.nearness - b.nearness)) paint();
  for (const [name, pole] of Object.entries(world.poles)) {
    const [x, y] = pen.camera.project([...pole.at, pen.world.heightAt(pole.at) + heightOf(pole)]);
    const gap = pen.camera.isOverhead
      ? (sectionsOf(pole)[0].diameter / 2 + 2 * robot.link.radius) * pen.camera.scale
      : 4;
    pen.write(name, x, y - gap - 10, "ink");
  }
}

function upright(pen, at, paint) {
  return { nearness: pen.camera.project(at)[2], paint };
}

function sectionsOf(pole) {
  return pole.sections ?? [pole];
}

function heightOf(pole) {
  return sectionsOf(pole).reduce((sum, { height }) => sum + height, 0);
}

function drawPole(pen, pole) {
  let base = pen.world.heightAt(pole.at);
  for (const { diameter, height } of sectionsOf(pole)) {
    drawCylinder(pen, pole.at, diameter / 2, [base, (base += height)], "pole", LOOKS.solid);
  }
}

function drawObstacle(pen, obstacle, at) {
  const { radius, size, hidden, moves } = obstacle;
  const look = hidden || moves ? LOOKS.hidden : LOOKS.known;
  const base = pen.world.heightAt(obstacle.at);
  const top = base + OBSTACLE_HEIGHT;
  if (!size) return drawCylinder(pen, at, radius, [base, top], "obstacle", look);
  const corners = cornersOf(obstacle, at);
  const raised = (corner) => [...corner, top];
  corners.forEach((corner, n) => {
    const next = corners[(n + 1) % 4];
    const facesUs = pen.camera.project(next)[0] > pen.camera.project(corner)[0];
    if (!facesUs || pen.camera.isOverhead) return;
    drawFace(
      pen,
      pen.through([corner, next, raised(next), raised(corner)], true),
      n % 2 ? "obstacle-dark" : "obstacle-side",
      look,
    );
  });
  drawFace(pen, pen.through(corners.map(raised), true), "obstacle", look);
}

function drawCylinder(pen, at, radius, [base, top], shade, look) {
  const { camera, context } = pen;
  if (!camera.isOverhead) {
    const [[x, low], [, high]] = [base, top].map((z) => camera.project([...at, z]));
    const [across, deep] = [radius * camera.scale, radius * camera.scale * Math.sin(camera.pitch)];
    const side = new Path2D();
    side.ellipse(x, low, across, deep, 0, 0, Math.PI);
    side.ellipse(x, high, across, deep, 0, Math.PI, 0, true);
    side.closePath();
    const light = context.createLinearGradient(x - across, 0, x + across, 0);
    [`${shade}-side`, shade, `${shade}-side`, `${shade}-dark`].forEach((each, n) =>
      light.addColorStop(n / 3, colour(each)),
    );
    drawFace(pen, side, light, look);
  }
  drawFace(pen, pen.circle(at, radius, top), shade, look);
}

function drawFace(pen, path, shade, { alpha, dash }) {
  pen.fill(path, shade, alpha);
  pen.stroke(path, "edge", 1, { dash, alpha: 0.8 });
}

function drawShadow(pen, points, radius) {
  if (pen.camera.isOverhead) return;
  pen.stroke(
    pen.through(points.map(([x, y]) => [x, y])),
    "shadow",
    1.7 * radius * pen.camera.scale,
  );
}
