// A plot as an SVG figure for a paper: on white, with labelled axes, whatever the page's theme.

import { roundStep } from "../canvas.js";
import { columnsOf, drawTrace, rangeOf } from "../charts/trace.js";
import { wavePicture } from "../charts/wave_picture.js";
import { show, showNumber, shownUnit } from "../data/show.js";
import { svg } from "../dom.js";

const [WIDTH, HEIGHT] = [720, 300];
const [LEFT, TOP, RIGHT, BOTTOM] = [72, 28, 700, 254];
const [INK, GRID] = ["#1b212b", "#e3e6eb"];
const TRACES = [{ stroke: "#2463d6" }, { stroke: "#d97706", "stroke-dasharray": "5 3" }];
const WAVE_SHADES = ["#2166ac", "#ffffff", "#b2182b"];
/** Columns for each pixel, so that a figure bears enlarging. */
const DETAIL = 3;

/** XML has no way to write a control character. */
const text = (words, x, y, anchor = "middle", more = {}) =>
  svg(
    "text",
    { x, y, "text-anchor": anchor, ...more },
    words.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " "),
  );
const line = (d, stroke) => svg("path", { d, stroke, fill: "none" });
const fixed = (number) => Number(number.toFixed(2));

function ticksOf(low, high, count) {
  const step = roundStep((high - low) / count);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, n) => Number(((first + n) * step).toPrecision(12)));
}

/** The part of the axis in which something has happened, with the x of each time. */
function stretchOf(run, axis) {
  const { start } = axis;
  const end = Math.max(Math.min(axis.end, run.end), start + run.mission.period);
  return { start, end, x: (time) => LEFT + ((time - start) / (end - start)) * (RIGHT - LEFT) };
}

function figure({ start, end, x }, label, content) {
  const size = { width: WIDTH, height: HEIGHT, viewBox: `0 0 ${WIDTH} ${HEIGHT}` };
  const style = { "font-family": "Helvetica, Arial, sans-serif", "font-size": 13, fill: INK };
  const root = svg(
    "svg",
    { ...size, ...style },
    svg("rect", { width: WIDTH, height: HEIGHT, fill: "#fff" }),
    content,
    line(`M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}`, INK),
    ticksOf(start, end, 10).flatMap((time) => [
      line(`M${fixed(x(time))} ${BOTTOM}v4`, INK),
      text(String(time), fixed(x(time)), BOTTOM + 18),
    ]),
    text("time (s)", (LEFT + RIGHT) / 2, HEIGHT - 8),
    text(label, -(TOP + BOTTOM) / 2, 16, "middle", { transform: "rotate(-90)" }),
  );
  return new XMLSerializer().serializeToString(root);
}

export function plotFigure(run, axis, title, traces) {
  const stretch = stretchOf(run, axis);
  const [{ series: first }] = traces;
  const [factor, unit] = shownUnit(first.unit);
  const fineX = (time) => DETAIL * stretch.x(time);
  const columns = traces.map(({ series }) => columnsOf(series, stretch, fineX, run.end));
  const [least, most] = rangeOf(columns.flat(), first).map((value) => value * factor);
  const margin = 0.05 * (most - least) || 0.5;
  const [low, high] = least > most ? [0, 1] : [least - margin, most + margin];
  const y = (value) => fixed(BOTTOM - ((value - low) / (high - low)) * (BOTTOM - TOP));
  const ticks = ticksOf(low, high, 7).filter((value) => first.isNumber || Number.isInteger(value));
  const grid = ticks.flatMap((value) => [
    line(`M${LEFT} ${y(value)}H${RIGHT}`, GRID),
    text(
      first.isNumber ? showNumber(value, 6) : show(first.meaning(value)),
      LEFT - 6,
      y(value) + 4,
      "end",
    ),
  ]);
  const lines = columns.map((each, n) => {
    let d = "";
    const pen = (verb) => (x, y) => (d += `${verb}${fixed(x / DETAIL)} ${y}`);
    drawTrace({ moveTo: pen("M"), lineTo: pen("L") }, each, (value) => y(value * factor));
    return svg("path", {
      d,
      fill: "none",
      "stroke-width": 1.5,
      "stroke-linejoin": "round",
      ...TRACES[n],
    });
  });
  // A picture inside the picture cuts the lines off at the axes.
  const frame = {
    x: LEFT,
    width: RIGHT - LEFT,
    height: HEIGHT,
    viewBox: `${LEFT} 0 ${RIGHT - LEFT} ${HEIGHT}`,
  };
  const key = traces.flatMap(({ caption }, n) => {
    const x = RIGHT - 220 + 115 * n;
    const sample = svg("path", { d: `M${x} 13h22`, "stroke-width": 1.5, ...TRACES[n] });
    return caption ? [sample, text(caption, x + 28, 17, "start")] : [];
  });
  const label = unit ? `${title} (${unit})` : title;
  return figure(stretch, label, [...grid, svg("svg", frame, lines.reverse()), ...key]);
}

export function waveFigure(run, axis, title, quantity) {
  const stretch = stretchOf(run, axis);
  const columns = DETAIL * (RIGHT - LEFT);
  const { bands, most, unit } = wavePicture(run, quantity, stretch, columns, WAVE_SHADES);
  const share = (BOTTOM - TOP + 6) / bands.length;
  const content = bands.flatMap(({ plane, joints, picture }, n) => {
    const [top, height] = [TOP + n * share, share - 6];
    const every = Math.ceil((13 * joints.length) / height);
    const numbers = joints
      .map((joint, row) =>
        text(
          String(joint + 1),
          LEFT - 6,
          fixed(top + ((row + 0.5) * height) / joints.length + 4),
          "end",
        ),
      )
      .filter((_, row) => row % every === 0);
    const place = { x: LEFT, y: top, width: RIGHT - LEFT, height, preserveAspectRatio: "none" };
    return [
      svg("image", { ...place, href: enlarged(picture).toDataURL() }),
      text(plane, -(top + height / 2), 38, "middle", { transform: "rotate(-90)" }),
      ...numbers,
    ];
  });
  const stops = WAVE_SHADES.map((shade, n) => svg("stop", { offset: n / 2, "stop-color": shade }));
  return figure(stretch, "joint, from the head", [
    ...content,
    text(title, LEFT, 17, "start"),
    svg("linearGradient", { id: "ramp" }, stops),
    svg("rect", { x: RIGHT - 170, y: 8, width: 110, height: 10, fill: "url(#ramp)" }),
    text(show(-most, unit, 2), RIGHT - 176, 17, "end"),
    text(show(most, unit, 2), RIGHT - 54, 17, "start"),
  ]);
}

/** With tall rows, since some programs would blur one joint into the next. */
function enlarged(picture) {
  const size = { width: picture.width, height: 16 * picture.height };
  const canvas = Object.assign(document.createElement("canvas"), size);
  const context = Object.assign(canvas.getContext("2d"), { imageSmoothingEnabled: false });
  context.drawImage(picture, 0, 0, size.width, size.height);
  return canvas;
}
