// Works out a mission's expressions at any time, from the recorded signals and `$names`.
// It follows behaviors/expressions/operations.py, and a test holds the two together.

import { lastAt } from "./series.js";

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** These are unknown if any operand is. */
const STRICT = new Map(
  Object.entries({
    "+": (a, b = 0) => a + b,
    "-": (a, b) => (b === undefined ? -a : a - b),
    "*": (a, b) => a * b,
    "/": (a, b) => (b ? a / b : null),
    "<": (a, b) => a < b,
    "<=": (a, b) => a <= b,
    ">": (a, b) => a > b,
    ">=": (a, b) => a >= b,
    "==": same,
    "!=": (a, b) => !same(a, b),
    not: (a) => !a,
    abs: Math.abs,
    min: Math.min,
    max: Math.max,
    sin: Math.sin,
    cos: Math.cos,
    atan2: (y, x) => (x || y ? Math.atan2(y + 0, x) : null),
    sqrt: Math.sqrt,
    list: (...items) => items,
  }),
);

/** Null is unknown. */
export function evaluate([operator, ...operands], run, time) {
  const [first] = operands;
  if (operator === "value") return first;
  if (operator === "signal")
    return first === "time" ? run.tickAt(time) : run.series.get(first).at(time);
  if (operator === "reference")
    return lastAt(run.events.variables, time)?.references[first] ?? null;

  const values = operands.map((operand) => evaluate(operand, run, time));
  if (operator === "known") return values[0] !== null;
  if (operator === "and" || operator === "or") {
    const decisive = operator === "or";
    return values.includes(decisive) ? decisive : values.includes(null) ? null : !decisive;
  }
  if (values.includes(null)) return null;
  if (operator === "distance_to") return distanceTo(run, ...values);
  if (operator === "x" || operator === "y")
    return locate(run, values[0])?.[operator === "x" ? 0 : 1] ?? null;
  const result = STRICT.get(operator)?.(...values) ?? null;
  return Number.isNaN(result) ? null : result;
}

function distanceTo(run, x, y, place) {
  const point = locate(run, place);
  return point && Math.hypot(point[0] - x, point[1] - y);
}

/** A point itself, or where a pole or a named place is. */
function locate(run, place) {
  const { poles, places } = run.mission.world;
  const point = typeof place === "string" ? (poles[place]?.at ?? places[place]) : place;
  return point?.length === 2 ? point : null;
}
