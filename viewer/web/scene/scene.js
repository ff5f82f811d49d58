// The scene twice over: all of it from above, and close to the robot in 3-D.

import { colour } from "../canvas.js";
import { lengthOf } from "../data/chain.js";
import { FloorPlan } from "../data/floor_plan.js";
import { World } from "../data/world.js";
import { Switcher } from "../panels/switcher.js";
import { rowsOf } from "./pen.js";
import { View } from "./view.js";

const CHOICES = { Both: ["From above", "3-D"], Above: ["From above"], "3-D": ["3-D"] };

export class Scene {
  /** If set, it is given the `[x, y]` of a click on the floor. */
  onPick = null;
  #bounds = [
    [Infinity, Infinity],
    [-Infinity, -Infinity],
  ];
  #counted = { trail: 0, paths: 0 };

  constructor(player) {
    Object.assign(this, { player, element: document.getElementById("views") });
    this.world = new World(player.run.mission);
    const { world, robot, floor_plan, keep_out } = player.run.mission;
    this.plan = floor_plan && new FloorPlan(floor_plan);
    this.length = lengthOf(robot);
    for (const shape of this.world.shapes.concat(this.plan?.shapes ?? [])) {
      for (const [x, y] of shape.rim())
        for (const share of [0, 1])
          this.#include([x + share * shape.travel[0], y + share * shape.travel[1]], 0);
    }
    for (const { at } of Object.values(world.poles)) this.#include(at, this.length / 3);
    for (const at of [...Object.values(world.places), ...keep_out.flat()])
      this.#include(at, this.length / 3);

    // An operator needs floor to click on and to drive over, beyond where the robot has been.
    const { nodes, isLive, mission } = player.run;
    const hasPoints = Object.entries(mission.signals).some(
      ([name, { form }]) => name.startsWith("input.") && ["point", "place"].includes(form),
    );
    if (isLive && (hasPoints || nodes.some(({ type }) => type === "teleop")))
      this.#include(world.start.at, 2 * this.length);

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
      new View(this, "From above", 0, Math.PI / 2, whole),
      new View(this, "3-D", -0.55, 0.5, near),
    ];

    const choose = (choice) => {
      for (const view of this.views) view.element.hidden = !CHOICES[choice].includes(view.name);
      this.switcher.show(choice);
      player.changed();
    };
    this.switcher = new Switcher("Views", Object.keys(CHOICES), choose);
    choose("Both");
    this.element.prepend(...this.views.map(({ element }) => element), this.switcher.element);
  }

  get #shown() {
    return this.views.filter(({ element }) => !element.hidden);
  }

  /** The size of the views that are shown, side by side, in pixels. */
  get size() {
    const { width, height } = this.#shown[0].canvas;
    return { width: width * this.#shown.length, height };
  }

  /** Draws those views side by side, as they were at a time, for a picture or a video. */
  paint(context, width, height, time) {
    const share = width / this.#shown.length;
    this.#shown.forEach((view, n) => {
      context.save();
      context.translate(n * share, 0);
      context.beginPath();
      context.rect(0, 0, share, height);
      context.clip();
      context.fillStyle = colour("floor");
      context.fill();
      view.paint(context, share, height, time);
      Object.assign(context, { fillStyle: colour("line"), globalAlpha: 1 });
      if (n) context.fillRect(0, 0, 1, height);
      context.restore();
    });
  }

  update() {
    const { run } = this.player;
    for (const { point } of run.poses.trail.slice(this.#counted.trail))
      this.#include(point, this.length / 2);
    for (const { points } of run.events.path.slice(this.#counted.paths)) {
      for (const point of rowsOf(points)) this.#include(point, this.length / 2);
    }
    this.#counted = { trail: run.poses.trail.length, paths: run.events.path.length };
    this.element.classList.toggle("picking", Boolean(this.onPick));
    for (const view of this.#shown) view.update();
  }

  #include(point, reach) {
    const [low, high] = this.#bounds;
    for (const axis of [0, 1]) {
      low[axis] = Math.min(low[axis], point[axis] - reach);
      high[axis] = Math.max(high[axis], point[axis] + reach);
    }
  }
}
