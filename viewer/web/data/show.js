// Values as people read them: four figures, with angles in degrees.

const UNITS = new Map([
  ["rad", [180 / Math.PI, "deg"]],
  ["rad/s", [180 / Math.PI, "deg/s"]],
  ["degC", [1, "°C"]],
]);

/** The factor from SI to the unit that is shown, and that unit. */
export function shownUnit(unit) {
  return UNITS.get(unit) ?? [1, unit ?? ""];
}

export function showNumber(number, figures = 4) {
  if (!Number.isFinite(number)) return number > 0 ? "∞" : "−∞";
  const size = Math.abs(number);
  const isWhole = size >= 10 ** (figures - 1) && size < 1e9;
  const rounded = isWhole ? Math.round(number) : Number(number.toPrecision(figures));
  const isExtreme = size >= 1e9 || (size > 0 && size < 1e-3);
  return (isExtreme ? number.toExponential(1) : String(rounded)).replaceAll("-", "−");
}

export function show(value, unit = "", figures = 4) {
  if (value == null) return "unknown";
  if (Array.isArray(value)) return `[${value.map((item) => show(item, unit)).join(", ")}]`;
  if (typeof value === "object") {
    return Object.entries(value)
      .map(([key, item]) => `${key}: ${show(item)}`)
      .join(", ");
  }
  if (typeof value !== "number") return String(value);
  const [factor, symbol] = shownUnit(unit);
  return `${showNumber(value * factor, figures)} ${symbol}`.trimEnd();
}

export function showTime(time) {
  return `${time.toFixed(2)} s`;
}
