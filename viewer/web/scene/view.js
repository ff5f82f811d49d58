// One view of the scene, with its own camera that the user can pan, orbit and zoom.

import { Canvas } from "../canvas.js";
import { linksOf } from "../data/chain.js";
import { clamp, el } from "../dom.js";
import { onClick, onDrag, onZoom } from "../gestures.js";
import { drawFloorPlan, drawKeepOut, drawPlaces } from "./building.js";
import { Camera } from "./camera.js";
import { DepthBuffer } from "./depth.js";
import { drawGrid, drawPath, drawSight, drawThreats, numberGrid } from "./floor.js";
import { drawLinks, drawShadow } from "./links.js";
import { drawInputs, drawUncertainty, drawWayAhead } from "./marks.js";
import { Pen } from "./pen.js";
import { drawShapes, namePoles } from "./shapes.js";
import { drawTrail } from "./trail.js";

export class View {
  #depth = new DepthBuffer();

  /** `frame(pose)` gives the `{middle, size}` in m of what it shows before the user moves it. */
  constructor(scene, name, yaw, pitch, frame) {
    const { player } = scene;
    const canvas = new Canvas(`The scene: ${name}`, () => player.changed());
    Object.assign(this, { scene, name, frame, canvas, element: el(".view", {}, canvas.element) });
    const reset = () => {
      Object.assign(this, { camera: new Camera(yaw, pitch), zoom: 1, shift: [0, 0, 0] });
      player.changed();
    };
    reset();
    const { element } = canvas;
    element.addEventListener("dblclick", reset);
    onDrag(element, (event, dx, dy) => {
      if (pitch === Math.PI / 2 || event.shiftKey || event.buttons === 4) this.#pan(dx, dy);
      else this.#orbit(dx, dy);
      player.changed();
    });
    onZoom(element, (factor, x, y) => {
      const before = this.zoom;
      this.zoom = clamp(before * factor, 0.05, 50);
      // From above, the place under the pointer stays there.
      const share = this.camera.isOverhead ? before / this.zoom - 1 : 0;
      this.#pan(share * (x - canvas.width / 2), share * (y - canvas.height / 2));
      player.changed();
    });
    onClick(element, ({ offsetX, offsetY }) =>
      scene.onPick?.(this.camera.floorAt(offsetX, offsetY)),
    );
  }

  update() {
    const { camera } = this;
    const { run, time } = this.scene.player;
    const key = [time, run.revision, camera.yaw, camera.pitch, this.zoom, this.shift].join();
    this.canvas.draw(key, (...surface) => (this.camera = this.paint(...surface, time)));
  }

  /** Draws the scene as it was at a time, and returns the camera that it used. */
  paint(context, width, height, time) {
    const { player, world, length } = this.scene;
    const { run } = player;
    const pose = run.poses.at(time);
    const { middle, size } = this.frame(pose);
    const camera = Object.assign(new Camera(this.camera.yaw, this.camera.pitch), {
      width,
      height,
      scale: this.zoom * Math.max(Math.min((width - 40) / size[0], (height - 56) / size[1]), 0.01),
      target: middle.map((value, n) => value + this.shift[n]),
    });
    const pen = new Pen(context, camera, world);
    const step = drawGrid(pen);
    this.#depth.begin(camera);
    // A real robot's world has only what is on its map, and the ground.
    const shapes = world.shapes.filter((each) => run.isSimulated || each.isTerrain || !each.isHidden);
    drawShapes(pen, this.#depth, shapes.filter(({ isTerrain }) => isTerrain), time);
    this.#depth.flush(context);
    drawThreats(pen, run, time);
    const plan = run.isSimulated || !this.scene.plan?.isHidden ? this.scene.plan : null;
    if (plan) drawFloorPlan(pen, plan);
    drawKeepOut(pen, run.mission.keep_out);
    drawUncertainty(pen, run, time);
    drawTrail(pen, run.poses, time, pose);
    drawPath(pen, run, time);
    drawSight(pen, run, time);
    drawWayAhead(pen, run, time, pose, length);
    const walls = plan && !camera.isOverhead ? plan.shapes : [];
    this.#drawStanding(pen, shapes.filter(({ isTerrain }) => !isTerrain).concat(walls), time, pose);
    drawPlaces(pen, run.mission.world.places);
    drawInputs(pen, run, time);
    if (step) numberGrid(pen, step);
    return camera;
  }

  /** Draws the robot, and the shapes that stand on the ground. */
  #drawStanding(pen, shapes, time, pose) {
    const [{ run }, depth] = [this.scene.player, this.#depth];
    if (pose) {
      const isGuess = !run.isSimulated && run.series.get("robot.x").at(time) === null;
      drawShadow(pen, pose.points, run.mission.robot.link.radius);
      drawLinks(depth, pose, linksOf(run.mission.robot), isGuess);
    }
    if (pen.camera.isOverhead) depth.flush(pen.context);
    drawShapes(pen, depth, shapes, time);
    if (!pen.camera.isOverhead) depth.flush(pen.context);
    namePoles(pen, run.mission);
  }

  #pan(dx, dy) {
    this.shift = this.camera.floorStep(dx, dy).map((step, n) => this.shift[n] - step);
  }

  #orbit(dx, dy) {
    this.camera.yaw += dx / 120;
    this.camera.pitch = clamp(this.camera.pitch + dy / 160, 0.05, 1.5);
  }
}
