// What ran and what was suspended when, under a ruler that marks failures and log lines.

import { Canvas, colour } from "../canvas.js";
import { isUnfinished } from "../data/nodes.js";
import { indexAt } from "../data/series.js";
import { showTime } from "../data/show.js";
import { el } from "../dom.js";
import { LEFT } from "./axis.js";

const RULER = 22;
const LANE = 20;
const MARKS = 12;
const MOST_LANES = { stages: 2, leaves: 4, suspended: 2 };

export class Timeline {
  /** Each is a list of lanes, and a lane is a list of spans that do not overlap. */
  #lanes = { stages: [], leaves: [[]], suspended: [] };
  /** The spans of leaves that answered at once. */
  #instants = [];
  #placed = { spans: 0, suspensions: 0 };

  constructor(player, axis) {
    Object.assign(this, { player, axis, canvas: new Canvas("Timeline", () => player.changed()) });
    this.names = el(".lane-names");
    this.element = el(".chart.timeline", {}, this.names, this.canvas.element);
  }

  get #rows() {
    return Object.values(this.#lanes).flat();
  }

  update() {
    const { spans, suspensions } = this.player.run;
    const fresh = spans
      .slice(this.#placed.spans)
      .concat(suspensions.slice(this.#placed.suspensions))
      .sort((a, b) => a.time - b.time || a.node.id - b.node.id);
    this.#placed = { spans: spans.length, suspensions: suspensions.length };
    for (const span of fresh) this.#place(span);
    if (this.names.children.length !== this.#rows.length + 1) this.#layOut();
    this.canvas.draw(this.axis.key, (...surface) => this.#paint(...surface));
  }

  /** The span under a point, with its description. */
  find(x, y) {
    const { axis, canvas } = this;
    const [time, slack] = [
      axis.time(x, canvas.width),
      axis.time(4, canvas.width) - axis.time(0, canvas.width),
    ];
    const lane = y < RULER ? [] : (this.#rows[Math.floor((y - RULER) / LANE)] ?? this.#instants);
    const isInstant = lane === this.#instants;
    const span = lane[indexAt(lane, isInstant ? time + slack : time)];
    if (!span || span.end < time - slack) return null;
    const end = Math.min(span.end, this.player.run.end);
    const when = isInstant ? `at ${showTime(end)}` : `${showTime(span.time)} to ${showTime(end)}`;
    return {
      node: span.node,
      text: [
        `${span.node.label}: ${span.isDeclined ? "said no" : span.status}, ${when}`,
        span.reason,
      ]
        .filter(Boolean)
        .join("\n"),
    };
  }

  #place(span) {
    const { node } = span;
    if (span.end === span.time) {
      if (node.isLeaf && !isUnfinished(span.status)) this.#instants.push(span);
      return;
    }
    const group = groupOf(span);
    if (!group) return;
    const lanes = this.#lanes[group];
    const free = lanes.find((lane) => !lane.length || lane.at(-1).end <= span.time);
    if (free) free.push(span);
    else if (lanes.length < MOST_LANES[group]) lanes.push([span]);
    // What moves the robot is never left out.
    else if (group === "leaves" && node.role === "gait") lanes.at(-1).push(span);
  }

  #layOut() {
    const name = (text, height) =>
      Object.assign(el(".dim", {}, text), { style: `height: ${height}px` });
    const names = (text, lanes) => lanes.map((_, n) => name(n ? "" : text, LANE));
    const { stages, leaves, suspended } = this.#lanes;
    this.names.replaceChildren(
      ...names("subtrees", stages),
      ...names("leaves", leaves),
      ...names("suspended", suspended),
      name("instant leaves", MARKS),
    );
    this.names.style.paddingTop = `${RULER}px`;
    this.element.style.height = `${RULER + LANE * this.#rows.length + MARKS + 5}px`;
  }

  #paint(context, width, height) {
    const {
      axis,
      player: { run },
    } = this;
    for (const time of axis.drawGrid(context, width, height, 4)) {
      context.fillStyle = colour("dim");
      const [text, x] = [`${time} s`, axis.x(time, width) + 4];
      if (x + context.measureText(text).width < width) context.fillText(text, x, 10);
    }
    this.#rows.forEach((lane, n) => {
      for (const span of this.#within(lane)) this.#paintBar(context, width, span, RULER + n * LANE);
    });
    const top = RULER + this.#rows.length * LANE + 2;
    this.#paintMarks(context, width, this.#instants, ({ status, isDeclined }, x) => {
      // Up for a success and down for a failure, so that colour is not the only sign.
      context.fillStyle = colour(isDeclined ? "halted" : status);
      context.fillRect(x - 1, status === "success" ? top : top + MARKS / 2, 2, MARKS / 2);
    });
    const pin = (shade) => (_, x) => {
      context.fillStyle = colour(shade);
      context.fill(new Path2D(`M${x - 4} ${RULER - 7}h8l-4 7z`));
    };
    this.#paintMarks(context, width, run.events.log, pin("dim"));
    this.#paintMarks(context, width, run.failures.list, pin("failure"));
    context.clearRect(0, 0, LEFT - 4, height);
  }

  #within(items) {
    return items.slice(
      Math.max(indexAt(items, this.axis.start) - 1, 0),
      indexAt(items, this.axis.end) + 1,
    );
  }

  /** At most one of each status for each pixel. */
  #paintMarks(context, width, items, paint) {
    const painted = {};
    for (const item of this.#within(items)) {
      const x = Math.round(this.axis.x(item.time, width));
      if (painted[item.status] !== x) paint(item, (painted[item.status] = x));
    }
  }

  #paintBar(context, width, { node, time, end, status }, top) {
    const left = Math.max(this.axis.x(time, width), LEFT - 2);
    const length =
      Math.min(this.axis.x(Math.min(end, this.player.run.end), width), width + 4) - left;
    if (length < 0) return;
    const [shade, ink] = coloursOf(node, status);
    context.fillStyle = colour(shade);
    if (length < 4) return context.fillRect(left, top + 1, Math.max(length, 1), LANE - 2);
    context.beginPath();
    context.roundRect(left, top + 1, length - 1, LANE - 2, 3);
    context.fill();
    if (status === "failure") {
      context.fillStyle = colour("failure");
      context.fillRect(left + length - 4, top + 1, 3, LANE - 2);
    }
    let label = node.label.slice(0, length / 3);
    while (label.length > 2 && context.measureText(label).width > length - 12)
      label = `${label.slice(0, -2)}…`;
    if (label !== node.label && label.length < 6) return;
    context.fillStyle = colour(ink);
    context.fillText(label, left + 6, top + LANE / 2 + 0.5);
  }
}

/** The lanes that a span belongs in. A plain composite has none. */
function groupOf({ node, status }) {
  if (status === "suspended") return "suspended";
  if (node.isLeaf) return "leaves";
  return node.role === "subtree" || node.isNamed ? "stages" : null;
}

/** The colours of a bar and of its label. */
function coloursOf(node, status) {
  if (status === "suspended") return ["suspension", "ink"];
  return node.isLeaf ? [node.hue, "on-hue"] : ["stage", "ink"];
}
