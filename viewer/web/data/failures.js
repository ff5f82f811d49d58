// What went wrong in a run: each failure once, at the node and the time where it began.

import { indexAt } from "./series.js";

/** How the tree words a failure that `optional` has turned into a success. */
const FORGIVEN = "it is optional, and failed: ";
/** What stands between the reason of a `finally` that failed, and that of its own node. */
const AFTER = ", after: ";

export class Failures {
  /** Each `{time, node, reason}`, in order of time. A guard's no is one only if it ends something. */
  list = [];
  /** The one that ended the run. A run that succeeded, or that somebody stopped, has none. */
  fatal = null;

  /** Call it with each of a node's changes. It gives those that tell of a failure their `cause`. */
  note(node, change, wasGoing) {
    const { time, status } = change;
    const isForgiven = status === "success" && change.reason?.startsWith(FORGIVEN);
    const reason = isForgiven ? change.reason.slice(FORGIVEN.length) : change.reason;
    // `running` with a reason is a failed attempt.
    if (!reason || !(status === "failure" || status === "running" || isForgiven)) return;
    const cleanup = status === "running" ? null : cleanupOf(node, time);
    const began = cleanup?.startAt(time) ?? time;
    const cause = causeBelow(node, time, reason) ?? { time: began, node, reason };
    if (cleanup?.changes.at(-1).cause === cause && reason.length > cause.reason.length) {
      const first = reason.slice(cause.reason.length + AFTER.length);
      this.#add(causeBelow(node, time, first) ?? { time: began, node, reason: first });
    }
    if (!isForgiven) change.cause = cause;
    if (wasGoing || status === "running" || !node.declines(time, reason)) this.#add(cause);
  }

  /** Call it with the summary of a run that has ended at the time `end`. */
  conclude({ status, reason, failed_node }, nodes, end) {
    if (status === "success" || status === "aborted") return;
    const node = nodes.find(({ path }) => path === failed_node?.path) ?? nodes[0];
    const last = nodes[0].changes.at(-1);
    const cause = status === "failure" && last?.status === "failure" && last.cause;
    this.fatal = Object.assign(cause || { time: end }, { node, reason });
    this.#add(this.fatal);
  }

  /** The failure that began at this node on this tick, if any. */
  at(node, time) {
    for (let n = indexAt(this.list, time); this.list[n]?.time >= time - 1e-9; n--)
      if (this.list[n].node === node) return this.list[n];
  }

  #add(failure) {
    if (failure.isListed) return;
    failure.isListed = true;
    this.list.splice(indexAt(this.list, failure.time) + 1, 0, failure);
  }
}

/** The `finally` that has just ended. Its node reports a failure only now, though it came before. */
function cleanupOf(node, time) {
  const cleanup = node.children.find(({ handler }) => handler === "finally");
  return cleanup?.changes.at(-1)?.time === time ? cleanup : null;
}

/** The failure of a child that this node only passes on, perhaps with a note added. */
function causeBelow(node, time, reason) {
  const since = node.startAt(time);
  return node.children
    .map(({ changes }) => changes.at(-1))
    .findLast((last) => last?.time >= since && last.cause && reason.startsWith(last.cause.reason))
    ?.cause;
}
