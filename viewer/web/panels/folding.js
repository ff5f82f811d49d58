// Which nodes are folded away, in the outline and the graph alike.

export class Folding {
  /** Each node that is not folded away, in order, with `{index, isOpen, isStale}`. */
  shown = new Map();
  /** What the user has opened or folded. */
  #choices = new Map();
  #prefersOpen;
  #selected = null;

  /** Unless it `prefersOpen`, only the running branch opens by itself. */
  constructor(player, prefersOpen) {
    this.player = player;
    this.#prefersOpen = prefersOpen;
  }

  toggle(node) {
    this.#choices.set(node, !this.shown.get(node)?.isOpen);
    this.player.changed();
  }

  setAll(isOpen) {
    this.#choices.clear();
    this.#prefersOpen = isOpen;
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
    const { run, time, selected, inspected } = this.player;
    const above = (node) => [...node.lineage()].slice(1);
    for (const node of selected && selected !== this.#selected ? above(selected) : []) {
      if (!this.#choices.get(node)) this.#choices.delete(node);
    }
    this.#selected = selected;
    this.shown = new Map();
    this.#show(run.nodes[0], new Set([...run.busyAt(time), inspected].flatMap(above)), false);
  }

  #show(node, wanted, isStale) {
    const { time } = this.player;
    const byDefault = this.#prefersOpen || wanted.has(node) || !node.parent;
    const isOpen = this.#choices.get(node) ?? byDefault;
    this.shown.set(node, { index: this.shown.size, isOpen, isStale });
    let ahead = null;
    for (const child of isOpen ? node.children : []) {
      this.#show(child, wanted, isStale || (ahead !== null && child.isLeftOver(time, ahead)));
      if (["running", "suspended"].includes(child.statusAt(time))) ahead = child;
    }
  }
}
