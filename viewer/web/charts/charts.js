// The timeline and the plots, which share one axis and one cursor.

import { el, setText } from "../dom.js";
import { onClick, onScrub } from "../gestures.js";
import { Axis } from "./axis.js";
import { Plot } from "./plot.js";
import { Timeline } from "./timeline.js";
import { tracesFor } from "./trace.js";
import { WAVES, WavePlot } from "./wave.js";

export class Charts {
  #plots = new Map();
  #time = 0;
  #offered = 0;

  constructor(player) {
    this.player = player;
    this.axis = new Axis(player);
    this.timeline = new Timeline(player, this.axis);
    this.list = el(".plots");
    this.cursor = el(".cursor");
    this.chooser = el("select.chooser", {
      "aria-label": "Add a plot",
      onchange: () => {
        if (!player.plotted.includes(this.chooser.value)) player.togglePlot(this.chooser.value);
        this.chooser.selectedIndex = 0;
      },
    });
    document.getElementById("transport").append(this.chooser);
    document.getElementById("charts").append(this.timeline.element, this.list, this.cursor);
    this.#listen(this.timeline.canvas);
    this.#explainTimeline();
  }

  update() {
    const { player, axis, timeline } = this;
    if (!player.plotted && player.run.times.length) player.plotted = firstPlots(player.run);
    axis.update(player.time !== this.#time);
    this.#time = player.time;
    timeline.update();
    this.#arrangePlots();
    for (const plot of this.#plots.values()) plot.update();
    this.cursor.hidden = player.time < axis.start || player.time > axis.end;
    this.cursor.style.translate = `${axis.x(player.time, timeline.canvas.width)}px`;
  }

  #arrangePlots() {
    const { run, plotted } = this.player;
    if (this.#offered !== run.series.size) this.#offer();
    // A live run's wave parameters appear only once a gait has started.
    const keys = (plotted ?? []).map((name) => `${tracesFor(run, name).traces.length} ${name}`);
    if (keys.join() === [...this.#plots.keys()].join()) return;
    const before = this.#plots;
    this.#plots = new Map(
      keys.map((key, n) => [key, before.get(key) ?? this.#makePlot(plotted[n])]),
    );
    this.list.replaceChildren(...[...this.#plots.values()].map(({ element }) => element));
  }

  #offer() {
    const { series, joints } = this.player.run;
    const group = (label, choices) =>
      el(
        "optgroup",
        { label },
        choices.map(({ name, help }) => el("option", { title: help }, name)),
      );
    this.#offered = series.size;
    this.chooser.replaceChildren(
      el("option", { hidden: "" }, "Add a plot"),
      group(
        "The whole wave",
        [...WAVES.keys()].map((name) => ({ name })),
      ),
      group("Signals", [...series.values()]),
      group(
        "One joint",
        joints.series.angle.flatMap((angle, n) => [angle, joints.series.torque[n]]),
      ),
    );
  }

  #makePlot(name) {
    const plot = new (WAVES.has(name) ? WavePlot : Plot)(this.player, this.axis, name);
    this.#listen(plot.canvas);
    return plot;
  }

  #listen(canvas) {
    const { player, axis } = this;
    const timeOf = (event) =>
      axis.time(event.clientX - canvas.element.getBoundingClientRect().left, canvas.width);
    onScrub(canvas.element, (event) =>
      player.stopAt(Math.min(Math.max(timeOf(event), axis.start), axis.end)),
    );
    canvas.element.addEventListener("dblclick", () => {
      axis.zoom(1e9, 0);
      player.changed();
    });
    const onWheel = (event) => {
      const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
      const isPan = event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY);
      const canScroll =
        canvas !== this.timeline.canvas && this.list.scrollHeight > this.list.clientHeight;
      if (canScroll && !isPan && !event.ctrlKey) return;
      event.preventDefault();
      if (isPan) axis.pan(sideways / canvas.width);
      else axis.zoom(Math.exp(event.deltaY / 400), timeOf(event));
      player.changed();
    };
    canvas.element.addEventListener("wheel", onWheel, { passive: false });
  }

  #explainTimeline() {
    const { timeline, player } = this;
    const [{ element }, tooltip] = [timeline.canvas, document.getElementById("tooltip")];
    onClick(element, (event) => {
      const found = timeline.find(event.offsetX, event.offsetY);
      if (found) player.select(found.node);
    });
    element.addEventListener("pointerleave", () => (tooltip.hidden = true));
    element.addEventListener("pointermove", (event) => {
      const found = !event.buttons && timeline.find(event.offsetX, event.offsetY);
      tooltip.hidden = !found;
      if (!found) return;
      setText(tooltip, found.text);
      const left = Math.min(event.clientX + 12, innerWidth - tooltip.offsetWidth - 8);
      tooltip.style.translate = `${left}px ${event.clientY + 16}px`;
    });
  }
}

/** What the failure was about, what the tree tests most, and how the body follows its gait. */
function firstPlots(run) {
  const tested = (node) =>
    [...Object.values(node.arguments), ...Object.values(node.modifiers)]
      .filter(({ form }) => form === "condition")
      .flatMap((condition) => [condition, ...condition.reads].map(({ text }) => text));
  const isInScene = (name) => name === "robot.x" || name === "robot.y";
  const numbers = run.nodes
    .flatMap(tested)
    .filter((name) => run.series.get(name)?.isNumber && !isInScene(name));
  const hasPoles = Object.keys(run.mission.world.poles).length > 0;
  if (run.nodes.every(({ type }) => type === "teleop")) return ["joints.angle"];
  const wanted = [
    ...(run.failures.fatal ? tested(run.failures.fatal.node) : []),
    ...[...new Set(numbers)].slice(0, 1),
    ...(hasPoles ? ["robot.height", "ekf.amplitude"] : ["los.cross_track"]),
    "robot.speed",
    "robot.torque",
  ];
  const isUseful = (name) =>
    run.series.has(name) && (run.isLive || run.series.get(name).isEverKnown);
  return [...new Set(wanted)].filter(isUseful).slice(0, 3);
}
