// The name beside a plot, with the buttons that save and remove it.

import { el, iconButton } from "../dom.js";
import { download } from "../save/download.js";

/** `figure()` gives the plot as SVG. `rows` go under the name. */
export function legendOf(player, name, { title, help }, figure, rows) {
  const save = () =>
    download(player.run, `${title}.svg`, new Blob([figure()], { type: "image/svg+xml" }));
  const buttons = el(
    "span.buttons",
    {},
    iconButton("save", `Save ${name} as SVG`, null, save),
    iconButton("close", `Remove ${name}`, null, () => player.togglePlot(name)),
  );
  return el(".legend", {}, el(".title", {}, el("code", { title: help }, title), buttons), rows);
}
