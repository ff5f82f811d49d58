// Which nodes are folded away, in the outline and the graph alike.

import { isUnfinished } from "../data/nodes.js";

export class Folding {
  /** Each node that is not folded away, in order, with `{index, isOpen, isStale}`. */
  shown = new Map();
  /** What the user has opened or folded. */
  #choices = new Map();
  /** What opens by itself: the `running` branch, the user's `own` nodes, or `all`. */
  #extent;
  #selected = null;

  /** The user's own nodes are all shown at first, if there is `room` for that many rows. */
  constructor(player, room) {
    this.player = player;
    const rows = player.run.nodes.filter(({ parent }) => !parent || !holdsOnlyLibrary(parent));
    this.#extent = rows.length <= room ? "own" : "running";
  }

  toggle(node) {
    this.#choices.set(node, !this.shown.get(node)?.isOpen);
    this.player.changed();
  }

  setAll(isOpen) {
    this.#choices.clear();
    this.#extent = isOpen ? "all" : "running";
    this.player.changed();
  }

  /** The node, or the folded one that hides it. */
  standIn(node) {
    return [...node.lineage()].find((each) => this.shown.has(each));
  }

  moveSelection(step) {
    const { index } = this.shown.get(this.standIn(this.player.inspected));
    this.player.select([...this.shown.keys()][index + step] ?? this.player.inspected);
  }

  update() {
    const { run, time, selected, blamed } = this.player;
    const above = (node) => [...node.lineage()].slice(1);
    for (const node of selected && selected !== this.#selected ? above(selected) : []) {
      if (!this.#choices.get(node)) this.#choices.delete(node);
    }
    this.#selected = selected;
    this.shown = new Map();
    const running = new Set(run.busyAt(time).flatMap(above));
    const picked = new Set([selected ?? blamed ?? run.nodes[0]].flatMap(above));
    const opensByItself = (node) => {
      if (this.#extent === "all" || picked.has(node) || !node.parent) return true;
      if (!holdsOnlyLibrary(node)) return this.#extent === "own" || running.has(node);
      // A bundled subtree would push the user's own nodes out of view, so it waits to be opened.
      return holdsOnlyLibrary(node.parent) && running.has(node);
    };
    this.#show(run.nodes[0], opensByItself, false);
  }

  #show(node, opensByItself, isStale) {
    const { time } = this.player;
    const isOpen = this.#choices.get(node) ?? opensByItself(node);
    this.shown.set(node, { index: this.shown.size, isOpen, isStale });
    let ahead = null;
    for (const child of isOpen ? node.children : []) {
      const isLeftOver = ahead !== null && child.isLeftOver(time, ahead);
      this.#show(child, opensByItself, isStale || isLeftOver);
      if (isUnfinished(child.statusAt(time))) ahead = child;
    }
  }
}

function holdsOnlyLibrary({ children }) {
  return children.every(({ isBundled }) => isBundled);
}
