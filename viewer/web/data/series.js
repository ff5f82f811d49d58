// Values over time, and finding the one at the cursor.

/** The index of the last item at or before a time, or -1. Items are times, or have one. */
export function indexAt(items, time) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const item = items[middle];
    if ((typeof item === "number" ? item : item.time) <= time + 1e-9) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export function lastAt(items, time) {
  return items?.[indexAt(items, time)];
}

export class Series {
  /** Numbers, with NaN for unknown. A boolean is 1 or 0, and a word its place in `words`. */
  values = [];
  isEverKnown = false;
  #words = [];
  #places = new Map();

  constructor(name, { form = "number", unit = "", help = "" }, times = []) {
    Object.assign(this, { name, form, unit, help, times });
    this.isNumber = form === "number";
  }

  push(value) {
    const isNumeric = this.isNumber || this.form === "truth";
    const number = value == null ? NaN : isNumeric ? Number(value) : this.#place(value);
    this.values.push(number);
    this.isEverKnown ||= number === number;
  }

  /** The value as the mission sees it. Null is unknown. */
  at(time) {
    return this.meaning(this.values[indexAt(this.times, time)] ?? NaN);
  }

  meaning(number) {
    if (Number.isNaN(number)) return null;
    if (this.form === "truth") return number !== 0;
    return this.isNumber ? number : this.#words[number];
  }

  #place(word) {
    const key = JSON.stringify(word);
    if (!this.#places.has(key)) this.#places.set(key, this.#words.push(word) - 1);
    return this.#places.get(key);
  }
}
