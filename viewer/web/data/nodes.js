// The tree's nodes, each with its history.

import { indexAt, lastAt } from "./series.js";

const HUES = 8;
/** How the reason begins when a condition is not met. An older record marks guards no other way. */
const GUARD_REASON = /^(check|require|while|invert): |^\w+ (does not hold|is unknown) at /;

export function isUnfinished(status) {
  return status === "running" || status === "suspended";
}

export class TreeNode {
  children = [];
  /** Each answer that it gave: `{time, status, reason, isDeclined, cause}`. */
  changes = [];
  /** The times at which it started. To carry on after an interrupt is not to start. */
  starts = [];
  /** Each stretch for which it ran or was suspended: `{time, end, status}`. `end` may be Infinity. */
  spans = [];
  /** How many nodes it stands for: itself and all below it. */
  size = 1;

  constructor(description, id, parent) {
    Object.assign(this, description, { id, parent });
    // An older record has only `recovery`.
    this.handler ??= this.recovery ? "recovery" : null;
    this.depth = parent ? parent.depth + 1 : 0;
    this.isLeaf = this.role === "leaf" || this.role === "gait";
    this.isNamed = this.label !== this.type;
    this.isBundled = this.file.startsWith("library/subtrees/");
    parent?.children.push(this);
    for (const above of parent?.lineage() ?? []) above.size++;
  }

  statusAt(time) {
    return lastAt(this.changes, time)?.status ?? "idle";
  }

  startAt(time) {
    return lastAt(this.starts, time);
  }

  /** Whether a failure at its first tick is only a guard's no: its own, or one that it passes on. */
  declines(time, reason = "") {
    if (this.guard || GUARD_REASON.test(reason)) return true;
    return this.children.some(({ changes }) => {
      const last = changes.at(-1);
      return last?.time === time && last.reason === reason && last.isDeclined;
    });
  }

  lastReasonAt(time) {
    let index = indexAt(this.changes, time);
    while (index >= 0 && !this.changes[index].reason) index--;
    return this.changes[index];
  }

  /** Whether its status is left over from before a sibling that now runs ahead of it. */
  isLeftOver(time, ahead) {
    if (this.handler && this.statusAt(time) === "running") return false;
    if (this.parent.type === "parallel" || this.parent.type === "race") return false;
    return lastAt(this.changes, time)?.time < ahead.startAt(time);
  }

  *lineage() {
    for (let node = this; node; node = node.parent) yield node;
  }
}

/** Link the nodes into a tree. Gaits of one type share a colour in every panel. */
export function buildTree(descriptions) {
  const nodes = [];
  descriptions.forEach((each, id) =>
    nodes.push(new TreeNode(each, id, nodes[each.parent] ?? null)),
  );
  const gaits = [...new Set(nodes.filter(({ role }) => role === "gait").map(({ type }) => type))];
  for (const node of nodes) {
    node.hue = node.role === "gait" ? `hue-${gaits.indexOf(node.type) % HUES}` : "hue-other";
  }
  return nodes;
}
