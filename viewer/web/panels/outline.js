// The tree as an outline, which keeps the running leaf in view.

import { el, setAttribute } from "../dom.js";
import { Row } from "./row.js";

export const ROW_HEIGHT = 24;
/** Rows exist only this far beyond those in view, so that a tree of any size is quick. */
const SPARE_ROWS = 8;

export class Outline {
  #rows = new Map();
  #list = el(".rows");
  #keptInSight = null;
  #selected = null;

  constructor(player, robot, folding) {
    Object.assign(this, { player, robot, folding, element: document.getElementById("tree") });
    this.element.append(this.#list);
    this.element.addEventListener("scroll", () => player.changed());
  }

  /** Scroll to the running leaf again, at the next update. */
  refocus() {
    this.#keptInSight = null;
  }

  update() {
    if (this.element.hidden) return;
    const { folding } = this;
    const { run, time, selected, inspected } = this.player;
    this.#list.style.height = `${folding.shown.size * ROW_HEIGHT}px`;
    const tip = folding.standIn(run.busyAt(time)[0] ?? inspected);
    if (selected && selected !== this.#selected) this.#scrollTo(folding.standIn(selected));
    else if (tip !== this.#keptInSight) this.#scrollTo(tip);
    [this.#keptInSight, this.#selected] = [tip, selected];
    this.#showRows(inspected);
    setAttribute(this.element, "aria-activedescendant", `node-${folding.standIn(inspected).id}`);
  }

  /** Rows that stay are left where they are, so that a click on one is not lost. */
  #showRows(inspected) {
    const { scrollTop, clientHeight } = this.element;
    const first = Math.max(Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0);
    const nodes = [...this.folding.shown.keys()].slice(
      first,
      (scrollTop + clientHeight) / ROW_HEIGHT + SPARE_ROWS,
    );
    const before = this.#rows;
    this.#rows = new Map(nodes.map((node) => [node, before.get(node) ?? new Row(node, this)]));
    for (const [node, row] of before) if (!this.#rows.has(node)) row.element.remove();
    let next = this.#list.firstChild;
    for (const [node, row] of this.#rows) {
      row.update(this.folding.shown.get(node), inspected);
      if (row.element === next) next = next.nextSibling;
      else this.#list.insertBefore(row.element, next);
    }
    this.#list.style.paddingTop = `${first * ROW_HEIGHT}px`;
  }

  /** Only as far as shows it and its neighbours. */
  #scrollTo(node) {
    const { scrollTop, clientHeight } = this.element;
    const top = this.folding.shown.get(node).index * ROW_HEIGHT;
    const spare = Math.min(3 * ROW_HEIGHT, (clientHeight - ROW_HEIGHT) / 2);
    this.element.scrollTop = Math.min(
      Math.max(scrollTop, top + ROW_HEIGHT + spare - clientHeight),
      top - spare,
    );
  }
}
