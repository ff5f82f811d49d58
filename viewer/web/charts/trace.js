// A series as a line, for the plots on the page and for the figures that are saved from them.

import { indexAt } from "../data/series.js";

/** The series that are plotted together, each with its caption: `{title, traces}`. */
export function tracesFor(run, name) {
  const wave = name.match(/^(?:ekf|gait)\.(.*)/)?.[1];
  const joint = name.match(/^(joint\d+)\.(?:angle|command)$/)?.[1];
  const [title, names] = joint
    ? [`${joint}.angle`, { measured: `${joint}.angle`, commanded: `${joint}.command` }]
    : [wave, { estimated: `ekf.${wave}`, commanded: `gait.${wave}` }];
  const traces = Object.entries(names).map(([caption, each]) => ({
    caption,
    series: run.find(each),
  }));
  if (traces.every(({ series }) => series)) return { title, traces };
  return { title: name, traces: [{ series: run.find(name) }].filter(({ series }) => series) };
}

/**
 * The least, greatest and last values in each column of pixels, so that no spike is lost.
 * `x(time)` is linear, and the last value holds until the time `last`.
 */
export function columnsOf({ times, values }, { start, end }, x, last) {
  const stop = Math.min(indexAt(times, end) + 1, times.length - 1);
  const [origin, perSecond] = [x(0), x(1) - x(0)];
  const columns = [];
  let column = null;
  for (let n = Math.max(indexAt(times, start), 0); n <= stop; n++) {
    const [at, value] = [origin + times[n] * perSecond, values[n]];
    if (!Number.isFinite(value)) {
      if (column) column.until = at;
      column = null;
    } else if (column && at - column.x < 1) {
      column.low = Math.min(column.low, value);
      column.high = Math.max(column.high, value);
      column.last = value;
    } else {
      const isJoined = column !== null;
      if (column) column.until = at;
      column = { x: at, until: x(last), low: value, high: value, last: value, isJoined };
      columns.push(column);
    }
  }
  return columns;
}

export function rangeOf(columns, { form }) {
  if (form === "truth" && columns.length) return [0, 1];
  return columns.reduce(
    ([low, high], column) => [Math.min(low, column.low), Math.max(high, column.high)],
    [Infinity, -Infinity],
  );
}

/** Draws on anything with `moveTo` and `lineTo`. A value holds until the next, as for the mission. */
export function drawTrace(path, columns, y) {
  for (const { x, until, low, high, last, isJoined } of columns) {
    if (!isJoined) path.moveTo(x, y(low));
    for (const value of low === high ? [low] : [low, high, last]) path.lineTo(x, y(value));
    if (until - x > 3 || !isJoined) path.lineTo(until, y(last));
  }
  return path;
}
