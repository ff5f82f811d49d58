// The joints against time, as pixels. Each plane has a band of its own, in which its wave shows.

import { indexAt } from "../data/series.js";

/** A column is the mean of at most this many ticks, so that a wave too fine to see fades out. */
const MOST_SAMPLES = 8;

/**
 * `{bands, most, unit}`. A band is `{plane, joints, picture}`, with a row of pixels for each joint.
 * The three `shades`, as #rrggbb, stand for −most, 0 and most. What is unknown is left clear.
 */
export function wavePicture(run, quantity, { start, end }, columns, shades) {
  const all = run.joints.series[quantity];
  const [{ times, unit }] = all;
  const timeOf = (column) => start + ((end - start) * column) / columns;
  const edges = Array.from({ length: columns + 1 }, (_, n) => indexAt(times, timeOf(n)));
  const known = Math.min(Math.ceil(((run.end - start) / (end - start)) * columns), columns);
  let most = 0;
  const rows = all.map(({ values }) => {
    const row = new Float32Array(columns).fill(NaN);
    for (let column = 0; column < known; column++) {
      const [first, last] = [Math.min(edges[column] + 1, edges[column + 1]), edges[column + 1]];
      const stride = Math.ceil((last - first + 1) / MOST_SAMPLES);
      let [sum, count] = [0, 0];
      for (let n = first; n <= last; n += stride, count++) sum += values[n];
      row[column] = sum / count;
      if (Math.abs(row[column]) > most) most = Math.abs(row[column]);
    }
    return row;
  });
  const bands = ["yaw", "pitch"]
    .map((plane) => ({
      plane,
      joints: [...all.keys()].filter((n) => run.joints.axes[n] === plane),
    }))
    .filter(({ joints }) => joints.length);
  for (const band of bands)
    band.picture = paint(
      band.joints.map((n) => rows[n]),
      most,
      shades,
    );
  return { bands, most, unit };
}

function paint(rows, most, shades) {
  const [low, zero, high] = shades.map((hex) =>
    hex.match(/\w\w/g).map((pair) => Number.parseInt(pair, 16)),
  );
  const image = new ImageData(rows[0].length, rows.length);
  let at = 0;
  for (const row of rows) {
    for (const value of row) {
      const [far, share] = [value < 0 ? low : high, Math.abs(value) / (most || 1)];
      for (let n = 0; n < 3; n++) image.data[at++] = zero[n] + share * (far[n] - zero[n]);
      image.data[at++] = Number.isNaN(value) ? 0 : 255;
    }
  }
  const canvas = Object.assign(document.createElement("canvas"), {
    width: image.width,
    height: image.height,
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}
