// Arrays that arrive as 16-bit multiples of a step, in base64.

const UNKNOWN = -32768;

export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  return bytes;
}

/** The numbers, with NaN for unknown. */
export function unpack({ step, data }) {
  const counts = new Int16Array(bytesOf(data).buffer);
  const values = new Float64Array(counts.length);
  for (let n = 0; n < counts.length; n++)
    values[n] = counts[n] === UNKNOWN ? NaN : counts[n] * step;
  return values;
}
