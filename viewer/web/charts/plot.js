// One signal over time. A joint's angle, or a wave's parameter, is drawn with its command.

import { Canvas, colour } from "../canvas.js";
import { show, showNumber, shownUnit } from "../data/show.js";
import { el, setText } from "../dom.js";
import { plotFigure } from "../save/figure.js";
import { LEFT } from "./axis.js";
import { legendOf } from "./legend.js";
import { columnsOf, drawTrace, rangeOf, tracesFor } from "./trace.js";

const PADDING = 9;

export class Plot {
  constructor(player, axis, name) {
    const { title, traces } = tracesFor(player.run, name);
    const series = traces.map((trace) => trace.series);
    const canvas = new Canvas(`Plot of ${name}`, () => player.changed());
    Object.assign(this, { player, axis, series, canvas });
    this.values = series.map(() => el("span.value"));
    const rows = traces.map(({ caption }, n) =>
      el(
        `.trace.trace-${n}`,
        { title: series[n].name },
        caption && el("span.dim", {}, caption),
        this.values[n],
      ),
    );
    const figure = () => plotFigure(player.run, axis, title, traces);
    const legend = legendOf(player, name, { title, help: series[0].help }, figure, rows);
    this.element = el(".chart.plot", { "data-name": name }, legend, canvas.element);
  }

  update() {
    this.series.forEach((series, n) =>
      setText(this.values[n], show(series.at(this.player.time), series.unit)),
    );
    this.canvas.draw(this.axis.key, (...surface) => this.#paint(...surface));
  }

  #paint(context, width, height) {
    this.axis.drawGrid(context, width, height);
    const x = (time) => this.axis.x(time, width);
    const traces = this.series.map((series) =>
      columnsOf(series, this.axis, x, this.player.run.end),
    );
    const [low, high] = rangeOf(traces.flat(), this.series[0]);
    context.fillStyle = colour("dim");
    if (low > high) {
      const isInfinite = !Number.isFinite(this.series[0].at(this.player.time) ?? 0);
      return context.fillText(isInfinite ? "infinite" : "unknown", LEFT + 6, height / 2);
    }
    const y = (value) =>
      low === high
        ? height / 2
        : height - PADDING - ((value - low) / (high - low)) * (height - 2 * PADDING);
    if (low < 0 && high > 0) {
      context.fillStyle = colour("line");
      context.fillRect(0, Math.round(y(0)), width, 1);
    }
    for (const [n, columns] of [...traces.entries()].reverse()) {
      Object.assign(context, { strokeStyle: colour(`trace-${n}`), lineWidth: 1.5 });
      context.setLineDash(n ? [4, 3] : []);
      context.stroke(drawTrace(new Path2D(), columns, y));
    }
    context.clearRect(0, 0, LEFT - 1, height);
    for (const value of new Set([low, high])) this.#label(context, value, y(value));
  }

  #label(context, value, y) {
    const [series] = this.series;
    const [factor] = shownUnit(series.unit);
    const text = series.isNumber ? showNumber(value * factor, 3) : show(series.meaning(value));
    Object.assign(context, {
      font: `10px ${colour("font")}`,
      fillStyle: colour("dim"),
      textAlign: "right",
    });
    context.fillText(text.length > 8 ? `${text.slice(0, 7)}…` : text, LEFT - 4, y, LEFT - 6);
  }
}
