// Arithmetic on `[x, y, z]`.

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) =>
  [0, 1, 2].map((n) => a[(n + 1) % 3] * b[(n + 2) % 3] - a[(n + 2) % 3] * b[(n + 1) % 3]);
/** `a` plus a multiple of `b`. */
export const plus = (a, b, times = 1) => a.map((value, n) => value + times * b[n]);
export const unit = (a) => a.map((value) => value / (Math.hypot(...a) || 1));
