// All that is known of a run, which grows by a stretch of time at once.

import { Failures } from "./failures.js";
import { Joints } from "./joints.js";
import { buildTree, isUnfinished } from "./nodes.js";
import { Poses } from "./poses.js";
import { Series, lastAt } from "./series.js";

const TOPICS = "log inputs variables path detour threats controls teleop travel".split(" ");
const NO_CONTROLS = { paused: false, breakpoints: [], hit: null, pending: {} };

export class Run {
  /** The time of each tick. */
  times = [];
  end = 0;
  /** Signals by their names, commanded wave parameters as `gait.NAME`, and `$variables`. */
  series = new Map();
  poses = new Poses();
  aims = [];
  events = Object.fromEntries(TOPICS.map((topic) => [topic, []]));
  /** The times at which any node changed. */
  changeTimes = [];
  /** The spans in which nodes ran, in the order of their starts. */
  spans = [];
  /** The spans in which an interrupt held a node, and so all that ran below it. */
  suspensions = [];
  failures = new Failures();
  /** How many times each input has been set. */
  inputCounts = new Map();
  summary = null;
  isSimulated = false;
  /** The connection to a live run has gone silent. */
  isLost = false;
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
    return this.events.controls.at(-1) ?? NO_CONTROLS;
  }

  /** The node to blame for the run's end, from the time of its failure on. Else null. */
  blamedAt(time) {
    const { fatal } = this.failures;
    return fatal && time >= fatal.time ? fatal.node : null;
  }

  /** The series of that name: a signal's, or else a joint's. */
  find(name) {
    return this.series.get(name) ?? this.joints.all.find((series) => series.name === name);
  }

  /** A node's status, or `declined` for a guard's no, unless that is what ended the run. */
  lookOf(node, time) {
    const change = lastAt(node.changes, time);
    const isEnding = [...(this.blamedAt(time)?.lineage() ?? [])].includes(node);
    return change?.isDeclined && !isEnding ? "declined" : (change?.status ?? "idle");
  }

  tickAt(time) {
    return lastAt(this.times, time) ?? 0;
  }

  /** The ends of the running branches. */
  busyAt(time, node = this.nodes[0]) {
    const status = node.statusAt(time);
    if (!isUnfinished(status)) return [];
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
    this.#addChanges(changes);
    for (const [topic, each] of Object.entries(events)) {
      for (const event of each) this.events[topic]?.push(event);
    }
    for (const event of events.variables ?? []) this.#addVariables(event);
    for (const { name } of events.inputs ?? [])
      this.inputCounts.set(name, (this.inputCounts.get(name) ?? 0) + 1);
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

  #addChanges(changes) {
    const spans = changes.map((change) => this.#addChange(...change)).filter(Boolean);
    for (const span of spans) {
      const above = lastAt(span.node.parent?.changes, span.time);
      if (span.status !== "suspended") this.spans.push(span);
      else if (above?.status !== "suspended" || above.time < span.time) this.suspensions.push(span);
    }
  }

  /** Returns the span that the change begins, if it begins one. */
  #addChange(time, id, status, reason) {
    const node = this.nodes[id];
    const before = node.changes.at(-1)?.status;
    const wasGoing = isUnfinished(before);
    const isDeclined = status === "failure" && !wasGoing && node.declines(time, reason ?? "");
    node.changes.push({ time, status, reason, isDeclined });
    if (!wasGoing) node.starts.push(time);
    if (time !== this.changeTimes.at(-1)) this.changeTimes.push(time);
    this.failures.note(node, node.changes.at(-1), wasGoing);

    if (wasGoing && status === before) return null;
    if (wasGoing) node.spans.at(-1).end = time;
    if (before === "running" && !isUnfinished(status)) {
      Object.assign(node.spans.at(-1), { status, reason });
      return null;
    }
    if (wasGoing && status === "halted") return null;
    const end = isUnfinished(status) ? Infinity : time;
    node.spans.push({ node, time, end, status, reason, isDeclined });
    return node.spans.at(-1);
  }

  #addSummary(summary) {
    this.summary = summary;
    this.end = Math.max(this.end, summary.time);
    this.failures.conclude(summary, this.nodes, this.end);
  }
}
