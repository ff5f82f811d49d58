// All that is known of a run, which grows by a stretch of time at once.

import { Joints } from "./joints.js";
import { buildTree } from "./nodes.js";
import { Poses } from "./poses.js";
import { Series, lastAt } from "./series.js";

const TOPICS = "log inputs variables path detour threats controls teleop travel".split(" ");

export class Run {
  /** Of each tick. */
  times = [];
  end = 0;
  /** Signals by their names, commanded wave parameters as `gait.NAME`, and `$variables`. */
  series = new Map();
  poses = new Poses();
  aims = [];
  events = Object.fromEntries(TOPICS.map((topic) => [topic, []]));
  /** The times at which any node changed. */
  changeTimes = [];
  /** Every node's spans, in the order of their starts. */
  spans = [];
  /** `{time, node, reason}` for each failure of something that was running. The run's is last. */
  failures = [];
  summary = null;
  /** The node that ended the run, unless it succeeded. */
  failedNode = null;
  isSimulated = false;
  /** Nothing more will arrive. */
  isOver = false;
  /** Goes up with each stretch. */
  revision = 0;

  constructor(mission, isLive) {
    Object.assign(this, { mission, isLive, nodes: buildTree(mission.nodes) });
    this.joints = new Joints(mission.robot);
    for (const [name, signal] of Object.entries(mission.signals)) {
      this.series.set(name, new Series(name, signal, this.times));
    }
  }

  get isGoing() {
    return this.isLive && !this.isOver && !this.summary;
  }

  get controls() {
    return this.events.controls.at(-1) ?? { paused: false, breakpoints: [], hit: null };
  }

  /** The series of that name: a signal's, or else a joint's. */
  find(name) {
    return this.series.get(name) ?? this.joints.all.find((series) => series.name === name);
  }

  /** A node's status, or `declined` for a guard's no, unless that is what ended the run. */
  lookOf(node, time) {
    const change = lastAt(node.changes, time);
    const isEnding =
      time >= this.end && this.failedNode && [...this.failedNode.lineage()].includes(node);
    return change?.isDeclined && !isEnding ? "declined" : (change?.status ?? "idle");
  }

  tickAt(time) {
    return lastAt(this.times, time) ?? 0;
  }

  /** The ends of the running branches. */
  busyAt(time, node = this.nodes[0]) {
    const status = node.statusAt(time);
    if (status !== "running" && status !== "suspended") return [];
    const below = node.children.flatMap((child) => this.busyAt(time, child));
    return below.length || status === "suspended" ? below : [node];
  }

  add({ time, signals, gait, joints, simulated, poses, aim, changes, events, summary }) {
    for (const each of time) this.times.push(each);
    for (const [name, values] of Object.entries(signals)) {
      const series = this.series.get(name);
      for (const value of values) series.push(value);
    }
    this.#addGait(gait);
    this.joints.add(joints);
    for (const change of changes) this.#addChange(...change);
    for (const [topic, each] of Object.entries(events)) {
      for (const event of each) this.events[topic]?.push(event);
    }
    for (const event of events.variables ?? []) this.#addVariables(event);
    aim.time.forEach((time, n) => this.aims.push({ time, point: aim.point?.[n] }));
    this.poses.add(poses, (time) => this.busyAt(time).find(({ role }) => role === "gait")?.hue);
    this.isSimulated ||= simulated;
    this.end = Math.max(this.times.at(-1) ?? 0, this.changeTimes.at(-1) ?? 0);
    if (summary) this.#addSummary(summary);
    this.revision++;
  }

  #addGait({ time: times, values }) {
    for (const name of Object.keys(values).filter((name) => !this.series.has(name))) {
      const unit = this.series.get(name.replace("gait.", "ekf."))?.unit;
      this.series.set(name, new Series(name, { unit, help: "Of the commanded wave." }));
    }
    for (const series of this.series.values()) {
      if (!series.name.startsWith("gait.") || series.times === this.times) continue;
      times.forEach((time, n) => {
        series.times.push(time);
        series.push(values[series.name]?.[n]);
      });
    }
  }

  #addVariables({ time, variables }) {
    for (const [key, value] of Object.entries(variables)) {
      const name = `$${key}`;
      if (!this.series.has(name)) {
        const form = { number: "number", boolean: "truth" }[typeof value] ?? "word";
        const unit = this.mission.variable_units[key];
        this.series.set(name, new Series(name, { form, unit, help: "A variable." }));
      }
      this.series.get(name).times.push(time);
      this.series.get(name).push(value);
    }
  }

  #addChange(time, id, status, reason) {
    const node = this.nodes[id];
    const wasRunning = node.changes.at(-1)?.status === "running";
    const wasSuspended = node.changes.at(-1)?.status === "suspended";
    const isInstant = !wasRunning && !wasSuspended;
    const isDeclined = status === "failure" && isInstant && node.declines(time, reason ?? "");
    node.changes.push({ time, status, reason, isDeclined });
    if (time !== this.changeTimes.at(-1)) this.changeTimes.push(time);
    if (wasSuspended && (status === "suspended" || status === "halted")) return;
    if (!wasRunning) {
      const span = { node, time, end: Infinity, status, isDeclined };
      node.spans.push(span);
      this.spans.push(span);
    }
    if (status !== "running") Object.assign(node.spans.at(-1), { end: time, status, reason });
    // Children come first, and their parents only pass the failure on.
    const hasFailed = status === "failure" ? !isInstant : status === "running" && reason;
    if (hasFailed && this.failures.at(-1)?.time !== time) {
      this.failures.push({ time, node: deepestFailure(node, time), reason });
    }
  }

  #addSummary(summary) {
    this.summary = summary;
    this.end = Math.max(this.end, summary.time);
    if (summary.status === "success") return;
    this.failedNode =
      this.nodes.find(({ path }) => path === summary.failed_node?.path) ?? this.nodes[0];
    if (this.failures.at(-1)?.time === this.end) this.failures.pop();
    this.failures.push({ time: this.end, node: this.failedNode, reason: summary.reason });
  }
}

/** The deepest node that has just failed for the same reason, such as a guard in a sequence. */
function deepestFailure(node, time) {
  const { reason } = node.changes.at(-1);
  const child = node.children.findLast(({ changes }) => {
    const last = changes.at(-1);
    return last?.time === time && last.reason && reason.startsWith(last.reason);
  });
  return child ? deepestFailure(child, time) : node;
}
