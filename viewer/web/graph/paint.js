// Draws the graph's boxes and edges, in the layout's own pixels.

import { colour } from "../canvas.js";
import { iconPaths } from "../dom.js";
import { DROP, LINE_HEIGHT } from "./layout.js";

/** Below this scale no text can be read, so none is drawn. */
const LEGIBLE = 0.4;
const SHADES = { idle: "faint", declined: "halted", suspended: "paused" };

/** The button under a box that folds it: `[left, top, width, height]`. */
export function handleOf({ x, y, height }) {
  return [x - 13, y + height - 2, 26, 12];
}

/** Each box comes with how it stands: `{look, isTip, isSelected, isStale, hasBreakpoint}`. */
export function paintGraph(context, boxes, scale, [left, top, right, bottom]) {
  const edges = { plain: new Path2D(), handler: new Path2D(), running: new Path2D() };
  for (const box of boxes.values()) {
    const parent = boxes.get(box.node.parent);
    if (!parent || Math.max(box.x, parent.x) < left || Math.min(box.x, parent.x) > right) continue;
    const path = edges[box.look === "running" ? "running" : box.node.handler ? "handler" : "plain"];
    // Siblings share the level line, which is drawn once so that it is quick and its dashes show.
    const inner = box.x < parent.x ? box.after : box.before;
    const isBetween =
      inner?.node.parent === parent.node && (inner.x - parent.x) * (box.x - parent.x) > 0;
    if (isBetween && box.look !== "running") path.moveTo(inner.x, box.y - DROP / 2);
    else {
      path.moveTo(parent.x, parent.y + parent.height);
      path.lineTo(parent.x, box.y - DROP / 2);
    }
    path.lineTo(box.x, box.y - DROP / 2);
    path.lineTo(box.x, box.y);
  }
  for (const [kind, path] of Object.entries(edges)) {
    context.strokeStyle = colour(kind === "running" ? "running" : "faint");
    context.lineWidth = (kind === "running" ? 2.25 : 1) / Math.min(scale, 1);
    context.setLineDash(kind === "handler" ? [4, 3] : []);
    context.stroke(path);
  }
  context.textAlign = "center";
  for (const box of boxes.values()) {
    const isAcross = box.x + box.width / 2 > left && box.x - box.width / 2 < right;
    if (isAcross && box.y < bottom && box.y + box.height + DROP > top)
      paintBox(context, box, scale);
  }
}

function paintBox(context, box, scale) {
  const { node, x, y, width, height, look, isTip } = box;
  const [shade, left] = [colour(SHADES[look] ?? look), x - width / 2];
  const isQuiet = look === "idle" || look === "declined";
  const fill = (style, alpha) => {
    Object.assign(context, { fillStyle: style, globalAlpha: alpha });
    context.fill();
  };
  const strength = box.isStale ? 0.45 : 1;
  context.beginPath();
  if (scale < LEGIBLE) {
    context.rect(left, y, Math.max(width, 1 / scale), Math.max(height, 3 / scale));
    return fill(shade, isQuiet ? 0.4 : strength);
  }
  context.roundRect(left, y, width, height, node.isLeaf ? 12 : 3);
  fill(colour("panel"), 1);
  if (!isQuiet) fill(shade, isTip ? 1 : 0.12 * strength);
  Object.assign(context, { strokeStyle: shade, globalAlpha: strength });
  context.lineWidth = node.role === "subtree" ? 2.25 : 1;
  context.stroke();

  context.font = `600 12px ${colour("mono")}`;
  context.fillStyle = colour(isTip ? "on-accent" : isQuiet ? "dim" : "ink");
  context.fillText(box.title, x, y + 13.5, width - 12);
  context.font = `10px ${colour("mono")}`;
  context.fillStyle = colour(isTip ? "on-accent" : "dim");
  box.lines.forEach((line, n) => context.fillText(line, x, y + 27 + LINE_HEIGHT * n, width - 12));
  if (look !== "idle") paintBadge(context, left + 3, y + 1, shade, look);
  context.globalAlpha = 1;
  if (box.hasBreakpoint) paintBadge(context, left + width - 3, y + 1, colour("failure"));
  if (box.isSelected) {
    Object.assign(context, { strokeStyle: colour("ink"), lineWidth: 1.5 });
    context.beginPath();
    context.roundRect(left - 3.5, y - 3.5, width + 7, height + 7, node.isLeaf ? 15 : 6);
    context.stroke();
  }
  if (node.children.length) paintHandle(context, box);
}

/** The status as a shape, so that colour is not the only sign of it. */
function paintBadge(context, x, y, shade, look) {
  context.save();
  context.translate(x, y);
  context.beginPath();
  context.arc(0, 0, 7, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: shade, strokeStyle: colour("panel"), lineWidth: 1.5 });
  context.fill();
  context.stroke();
  context.transform(0.6, 0, 0, 0.6, -4.8, -4.8);
  const [filled, stroked] = iconPaths(look).map((path) => new Path2D(path));
  Object.assign(context, { fillStyle: colour("panel"), lineWidth: 2.5 });
  context.fill(filled);
  context.stroke(stroked);
  context.restore();
}

/** A minus if it is open, and else how many nodes are folded into it. */
function paintHandle(context, box) {
  const [left, top, width, height] = handleOf(box);
  const inset = box.children.length ? 6 : 0;
  context.beginPath();
  context.roundRect(left + inset, top, width - 2 * inset, height, height / 2);
  Object.assign(context, { fillStyle: colour("bar"), strokeStyle: colour("faint"), lineWidth: 1 });
  context.fill();
  context.stroke();
  Object.assign(context, { fillStyle: colour("dim"), font: `9px ${colour("font")}` });
  const text = box.children.length ? "−" : `+${box.node.size - 1}`;
  context.fillText(text, box.x, top + height / 2 + 0.5, width - 4);
}
