// The whole wave: a row for each joint against time, coloured by its angle.

import { Canvas, colour } from "../canvas.js";
import { show } from "../data/show.js";
import { el, setText } from "../dom.js";
import { waveFigure } from "../save/figure.js";
import { LEFT } from "./axis.js";
import { legendOf } from "./legend.js";
import { wavePicture } from "./wave_picture.js";

/** The names of these plots, and which quantity of the joints each shows. */
export const WAVES = new Map([
  ["joints.angle", "angle"],
  ["joints.command", "command"],
  ["joints.torque", "torque"],
]);

export class WavePlot {
  #ends = [el("span"), el("span")];

  constructor(player, axis, name) {
    const canvas = new Canvas(`Plot of ${name}`, () => player.changed());
    Object.assign(this, { player, axis, canvas, quantity: WAVES.get(name) });
    const figure = () => waveFigure(player.run, axis, name, this.quantity);
    const help = "Every joint against time, from the head down.";
    const scale = [el(".ramp"), el(".ramp-ends.dim", {}, this.#ends)];
    const legend = legendOf(player, name, { title: name, help }, figure, scale);
    this.element = el(".chart.plot.wave", { "data-name": name }, legend, canvas.element);
  }

  update() {
    this.canvas.draw(this.axis.key, (...surface) => this.#paint(...surface));
  }

  #paint(context, width, height) {
    const { axis, quantity } = this;
    const columns = Math.max(Math.round(axis.x(axis.end, width) - LEFT), 1);
    const shades = ["wave-low", "panel", "wave-high"].map(colour);
    const { bands, most, unit } = wavePicture(this.player.run, quantity, axis, columns, shades);
    [-most, most].forEach((end, n) => setText(this.#ends[n], show(end, unit, 2)));
    const share = (height - 3) / bands.length;
    Object.assign(context, { imageSmoothingEnabled: false, textAlign: "right" });
    Object.assign(context, { font: `10px ${colour("font")}`, fillStyle: colour("dim") });
    bands.forEach(({ plane, picture }, n) => {
      context.drawImage(picture, LEFT, 3 + n * share, columns, share - 3);
      context.fillText(plane, LEFT - 4, (n + 0.5) * share + 1);
    });
  }
}
