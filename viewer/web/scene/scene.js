// The scene twice over: all of it from above, and close to the robot in 3-D.

import { Canvas } from "../canvas.js";
import { lengthOf } from "../data/chain.js";
import { World, cornersOf } from "../data/world.js";
import { el, onDrag, setAttribute } from "../dom.js";
import { Camera } from "./camera.js";
import { drawGrid, drawPath, drawSight, drawThreats, numberGrid } from "./floor.js";
import { Pen, rowsOf } from "./pen.js";
import { drawSolids } from "./solids.js";
import { drawTerrain } from "./terrain.js";
import { drawTrail } from "./trail.js";

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

class View {
  constructor(player, name, yaw, pitch, frame) {
    Object.assign(this, {
      player,
      name,
      frame,
      canvas: new Canvas(`The scene: ${name}`, () => player.changed()),
    });
    const { element } = this.canvas;
    const reset = () => {
      Object.assign(this, { camera: new Camera(yaw, pitch), zoom: 1, shift: [0, 0, 0] });
      player.changed();
    };
    reset();
    element.addEventListener("dblclick", reset);
    onDrag(element, (event, dx, dy) => {
      if (pitch === Math.PI / 2 || event.shiftKey || event.buttons === 4) this.#pan(dx, dy);
      else this.#orbit(dx, dy);
      player.changed();
    });
    const onWheel = (event) => {
      event.preventDefault();
      const before = this.zoom;
      this.zoom = clamp(before * Math.exp(-event.deltaY / 500), 0.05, 50);
      // From above, the place under the pointer stays there.
      const share = this.camera.isOverhead ? before / this.zoom - 1 : 0;
      this.#pan(
        share * (event.offsetX - this.canvas.width / 2),
        share * (event.offsetY - this.canvas.height / 2),
      );
      player.changed();
    };
    element.addEventListener("wheel", onWheel, { passive: false });
    this.element = el(".view", {}, element);
  }

  update(pose) {
    const {
      camera,
      player: { run, time },
    } = this;
    const key = [time, run.revision, camera.yaw, camera.pitch, this.zoom, this.shift].join();
    this.canvas.draw(key, (context, width, height) => {
      const { middle, size } = this.frame(pose);
      const scale =
        this.zoom * Math.max(Math.min((width - 40) / size[0], (height - 56) / size[1]), 0.01);
      Object.assign(camera, {
        width,
        height,
        scale,
        target: middle.map((value, n) => value + this.shift[n]),
      });
      const pen = new Pen(context, camera, (this.world ??= new World(run.mission)));
      const step = drawGrid(pen);
      drawTerrain(pen, this.world);
      drawThreats(pen, run, time);
      drawTrail(pen, run.poses, time, pose);
      drawPath(pen, run, time);
      drawSight(pen, run, time);
      drawSolids(pen, run, time, pose);
      if (step) numberGrid(pen, step);
    });
  }

  #pan(dx, dy) {
    this.shift = this.camera.floorStep(dx, dy).map((step, n) => this.shift[n] - step);
  }

  #orbit(dx, dy) {
    this.camera.yaw += dx / 120;
    this.camera.pitch = clamp(this.camera.pitch + dy / 160, 0.05, 1.5);
  }
}

export class Scene {
  #bounds = [
    [Infinity, Infinity],
    [-Infinity, -Infinity],
  ];
  #counted = { trail: 0, paths: 0 };

  constructor(player) {
    this.player = player;
    const { world, robot } = player.run.mission;
    this.length = lengthOf(robot);
    for (const obstacle of world.obstacles) {
      const { at, radius, moves } = obstacle;
      for (const point of [...(radius ? [at] : cornersOf(obstacle, at)), moves?.to ?? at])
        this.#include(point, radius ?? 0);
    }
    for (const { corners } of player.run.mission.ground ?? [])
      for (const corner of rowsOf(corners, 3)) this.#include(corner.slice(0, 2), 0);
    for (const { at } of Object.values(world.poles)) this.#include(at, this.length / 3);

    const whole = () => {
      const [low, high] =
        this.#bounds[0][0] < Infinity
          ? this.#bounds
          : [
              [-1, -1],
              [1, 1],
            ];
      return {
        middle: [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2, 0],
        size: [high[0] - low[0], high[1] - low[1]],
      };
    };
    const near = (pose) => ({
      middle: pose?.centre ?? [0, 0, 0],
      size: [1.35 * this.length, 1.1 * this.length],
    });
    this.views = [
      new View(player, "From above", 0, Math.PI / 2, whole),
      new View(player, "3-D", -0.55, 0.5, near),
    ];

    const choose = (names) => () => {
      this.chosen = names;
      player.changed();
    };
    this.choices = [
      ["Both", "From above", "3-D"],
      ["Above", "From above"],
      ["3-D", "3-D"],
    ].map(([label, ...names]) => ({
      names,
      button: el("button", { onclick: choose(names) }, label),
    }));
    this.chosen = this.choices[0].names;
    const switcher = el(
      ".switcher",
      { role: "group", "aria-label": "Views" },
      this.choices.map(({ button }) => button),
    );
    document.getElementById("scene").append(...this.views.map(({ element }) => element), switcher);
  }

  update() {
    const { run, time } = this.player;
    for (const { point } of run.poses.trail.slice(this.#counted.trail))
      this.#include(point, this.length / 2);
    for (const { points } of run.events.path.slice(this.#counted.paths)) {
      for (const point of rowsOf(points)) this.#include(point, this.length / 2);
    }
    this.#counted = { trail: run.poses.trail.length, paths: run.events.path.length };
    for (const { names, button } of this.choices)
      setAttribute(button, "aria-pressed", String(names === this.chosen));
    const pose = run.poses.at(time);
    for (const view of this.views) {
      view.element.hidden = !this.chosen.includes(view.name);
      if (!view.element.hidden) view.update(pose);
    }
  }

  #include(point, reach) {
    const [low, high] = this.#bounds;
    for (const axis of [0, 1]) {
      low[axis] = Math.min(low[axis], point[axis] - reach);
      high[axis] = Math.max(high[axis], point[axis] + reach);
    }
  }
}
