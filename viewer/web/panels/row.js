// One node's line in the outline.

import { el, icon, setAttribute, setIcon, setText } from "../dom.js";

export class Row {
  #mark = icon("idle");
  #details = el("span.details");

  constructor(node, { player, robot, folding }) {
    Object.assign(this, { node, player, robot });
    const alone = (action) => (event) => {
      event.stopPropagation();
      action();
    };
    const isPlain = node.role === "composite" && !node.isNamed;
    this.element = el(
      isPlain ? ".row.composite" : ".row.named",
      {
        id: `node-${node.id}`,
        role: "treeitem",
        "aria-level": node.depth + 1,
        "data-path": node.path,
        title: `${node.label}  ${node.details}`.trim(),
        onclick: () => player.select(node === player.selected ? null : node),
      },
      el("span.gutter", {
        title: "Breakpoint (B)",
        onclick: alone(() => robot.toggleBreakpoint(node)),
      }),
      el("span.indent"),
      node.children.length > 0
        ? el("span.twisty", { onclick: alone(() => folding.toggle(node)) }, icon("forward"))
        : el("span.twisty"),
      this.#mark,
      node.handler && el("span.tag", {}, node.handler),
      el("span.label", {}, node.label),
      node.role === "gait" && el("span.swatch"),
      this.#details,
    );
    this.element.style.setProperty("--depth", node.depth);
    this.element.style.setProperty("--hue", `var(--${node.hue})`);
  }

  update({ isOpen, isStale }, inspected) {
    const {
      node,
      element,
      player: { run, time },
    } = this;
    const look = run.lookOf(node, time);
    const busy = run.busyAt(time, node);
    const inside = isOpen ? [] : busy.filter((each) => each !== node);
    setIcon(this.#mark, look);
    setText(
      this.#details,
      inside.length ? `› ${inside.map(({ label }) => label).join(", ")}` : node.details,
    );
    setAttribute(element, "data-status", node.statusAt(time));
    setAttribute(element, "aria-label", `${node.label}, ${look}`);
    element.classList.toggle("declined", look === "declined");
    setAttribute(element, "aria-expanded", node.children.length > 0 && String(isOpen));
    setAttribute(element, "aria-selected", String(node === inspected));
    element.classList.toggle("tip", busy[0] === node || inside.length > 0);
    element.classList.toggle("failed-node", node === run.blamedAt(time));
    element.classList.toggle("stale", isStale);
    element.classList.toggle("breakpoint", this.robot.hasBreakpoint(node));
  }
}
