// The tree as a graph, from the top down, which keeps the running branch in view.

import { Canvas } from "../canvas.js";
import { indexAt } from "../data/series.js";
import { clamp, el, iconButton } from "../dom.js";
import { onClick, onDrag, onZoom } from "../gestures.js";
import { GAP, layOut } from "./layout.js";
import { handleOf, paintGraph } from "./paint.js";

/** By itself it zooms out no further than this, at which text is still easy to read. */
const LEAST_SCALE = 0.75;
const BORDER = 20;

export class Graph {
  /** The picture is the layout times `scale`, moved by `x` and `y`. */
  #view = { x: 0, y: 0, scale: 1 };
  /** The user has panned or zoomed, so it moves only when the running leaf leaves the picture. */
  #isManual = false;
  #layout = null;
  #folds = "";
  #followed = null;
  #selected = null;
  /** A box that has just been folded or unfolded, which stays under the pointer. */
  #anchor = null;

  constructor(player, robot, folding) {
    Object.assign(this, { player, robot, folding, element: document.getElementById("graph") });
    this.canvas = new Canvas("The tree as a graph", () => player.changed());
    const { element } = this.canvas;
    const follow = () => {
      this.#isManual = false;
      player.changed();
    };
    onDrag(element, (event, dx, dy) => (dx || dy) && this.#move(dx, dy));
    onZoom(element, (factor, x, y) => this.#zoom(factor, x, y));
    onClick(element, (event) => this.#click(event));
    element.addEventListener("dblclick", (event) => this.#boxAt(event) || follow());
    element.addEventListener("pointermove", (event) => {
      const { node } = this.#boxAt(event) ?? {};
      element.title = node ? `${node.label}  ${node.details}`.trim() : "";
      element.style.cursor = node ? "pointer" : "";
    });
    const tools = el(
      ".switcher.tools",
      {},
      iconButton("fit", "Show the whole tree", null, () => this.#fit()),
      iconButton("target", "Follow the running branch", null, follow),
    );
    this.element.append(element, tools);
  }

  update() {
    const { player, folding, canvas } = this;
    const { run, time, selected, inspected } = player;
    if (this.element.hidden || !canvas.width) return;
    this.#layOut();
    const tip = folding.standIn(run.busyAt(time)[0] ?? inspected);
    if (!this.#isManual) this.#frame(tip);
    if (selected && selected !== this.#selected) this.#reveal(selected);
    else if (tip !== this.#followed) this.#reveal(tip);
    [this.#followed, this.#selected] = [tip, selected];

    const moment = [indexAt(run.changeTimes, time), player.blamed?.id];
    const marks = [inspected.id, selected?.id, run.isGoing && run.controls.breakpoints];
    const key = [moment, marks, Object.values(this.#view), this.#folds].join(" ");
    canvas.draw(key, (context, width, height) => {
      const { x, y, scale } = this.#view;
      const seen = [-x, -y, width - x, height - y].map((each) => each / scale);
      context.transform(scale, 0, 0, scale, x, y);
      this.#describeBoxes();
      this.#slideIntoView(tip, seen[0], seen[2]);
      paintGraph(context, this.#layout.boxes, scale, seen);
    });
  }

  #layOut() {
    const { shown } = this.folding;
    const folds = [...shown.keys()].filter((node) => shown.get(node).isOpen).map(({ id }) => id);
    if (this.#layout && folds.join() === this.#folds) return;
    this.#folds = folds.join();
    this.#layout = layOut(this.player.run.nodes[0], (node) => shown.get(node).isOpen);
    for (const box of this.#layout.boxes.values()) box.home = box.x;
    const [before, after] = [this.#anchor, this.#layout.boxes.get(this.#anchor?.node)];
    if (after)
      this.#move(...["x", "y"].map((key) => (before[key] - after[key]) * this.#view.scale));
    this.#anchor = null;
  }

  #describeBoxes() {
    const { run, time, selected, blamed } = this.player;
    const tips = new Set(run.busyAt(time).map((node) => this.folding.standIn(node)));
    if (blamed) tips.add(this.folding.standIn(blamed));
    for (const [node, box] of this.#layout.boxes) {
      box.x = box.home;
      box.look = run.lookOf(node, time);
      box.isTip = tips.has(node);
      box.isSelected = node === selected;
      box.isStale = this.folding.shown.get(node).isStale;
      box.hasBreakpoint = this.robot.hasBreakpoint(node);
    }
  }

  /** In a wide tree a parent can be far from its running child, so it slides along above it. */
  #slideIntoView(tip, left, right) {
    for (const node of [...tip.lineage()].slice(1)) {
      const box = this.#layout.boxes.get(node);
      const { before, after, children } = box;
      const room = box.width / 2 + GAP;
      const least = Math.max(
        children[0].x,
        before ? before.x + before.width / 2 + room : -Infinity,
      );
      const most = Math.min(children.at(-1).x, after ? after.x - after.width / 2 - room : Infinity);
      if (least < most) box.x = clamp(clamp(box.x, left + room, right - room), least, most);
    }
  }

  /** The whole tree if it can be read at that size, and else the part round the running leaf. */
  #frame(tip) {
    const [{ width, height }, layout] = [this.canvas, this.#layout];
    const box = layout.boxes.get(tip);
    const scale = clamp(Math.min(width / layout.width, height / layout.height), LEAST_SCALE, 1);
    const spare = width - layout.width * scale;
    this.#view = {
      scale,
      x: spare >= 0 ? spare / 2 : clamp(width / 2 - box.home * scale, spare, 0),
      y: Math.min(height - BORDER - (box.y + box.height) * scale, 0),
    };
  }

  /** Pans only as far as shows a node. */
  #reveal(node) {
    const box = this.#layout.boxes.get(this.folding.standIn(node));
    const [{ x, y, scale }, { width, height }] = [this.#view, this.canvas];
    const shift = (low, size, room) => clamp(low, 4, Math.max(room - size * scale - 4, 4)) - low;
    const dx = shift(x + (box.home - box.width / 2) * scale, box.width, width);
    const dy = shift(y + box.y * scale, box.height, height);
    if (dx || dy) this.#move(dx, dy);
  }

  #move(dx, dy) {
    this.#view.x += dx;
    this.#view.y += dy;
    this.#isManual = true;
    this.player.changed();
  }

  #zoom(factor, x, y) {
    const view = this.#view;
    const growth = clamp(view.scale * factor, 0.002, 3) / view.scale;
    view.scale *= growth;
    this.#move((view.x - x) * (growth - 1), (view.y - y) * (growth - 1));
  }

  #fit() {
    const [{ width, height }, layout] = [this.canvas, this.#layout];
    this.#view = { x: 0, y: 0, scale: Math.min(width / layout.width, height / layout.height, 1) };
    const { scale } = this.#view;
    this.#move((width - layout.width * scale) / 2, (height - layout.height * scale) / 2);
  }

  #click(event) {
    const box = this.#boxAt(event);
    if (box?.node.children.length && this.#isOver(event, handleOf(box))) {
      this.#anchor = box;
      this.folding.toggle(box.node);
    } else this.player.select(box?.node === this.player.selected ? null : box?.node);
  }

  #boxAt(event) {
    const isHit = (box) =>
      this.#isOver(event, [box.x - box.width / 2, box.y, box.width, box.height]) ||
      (box.node.children.length > 0 && this.#isOver(event, handleOf(box)));
    return [...(this.#layout?.boxes.values() ?? [])].find(isHit);
  }

  #isOver({ offsetX, offsetY }, [left, top, width, height]) {
    const { x, y, scale } = this.#view;
    const [across, down] = [(offsetX - x) / scale - left, (offsetY - y) / scale - top];
    return across > -3 && across < width + 3 && down > -3 && down < height + 3;
  }
}
