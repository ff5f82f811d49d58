// The ground's shape, and where each obstacle is at a time.

const SIDES = [0, 1, 2, 3];

export class World {
  /** Each is `{kind, corners}`: the four `[x, y, z]` of its top, anticlockwise. */
  slabs;

  constructor({ ground = [] }) {
    this.slabs = ground.map(({ kind, corners }) => ({
      kind,
      corners: SIDES.map((n) => corners.slice(3 * n, 3 * n + 3)),
    }));
    this.smooth = this.slabs.filter(({ kind }) => kind !== "rough");
  }

  /** The height of the ramps and platforms at a point. */
  heightAt([x, y]) {
    let height = 0;
    for (const { corners } of this.smooth) {
      const [origin, along, , across] = corners;
      const [u, v] = [along, across].map(([px, py]) => {
        const [dx, dy] = [px - origin[0], py - origin[1]];
        return ((x - origin[0]) * dx + (y - origin[1]) * dy) / (dx * dx + dy * dy);
      });
      if (Math.min(u, v) < 0 || Math.max(u, v) > 1) continue;
      height = Math.max(height, origin[2] + u * (along[2] - origin[2]));
    }
    return height;
  }
}

/** An obstacle's centre. One that moves goes there and back, for ever. */
export function placeOf({ at, moves }, time) {
  if (!moves) return at;
  const distance = Math.hypot(moves.to[0] - at[0], moves.to[1] - at[1]);
  const share = distance && 1 - Math.abs((((time * moves.speed) / distance) % 2) - 1);
  return at.map((value, n) => value + share * (moves.to[n] - value));
}

/** The corners of a box whose centre is at `at`, anticlockwise. */
export function cornersOf({ size, angle = 0 }, at) {
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  return SIDES.map((n) => {
    const [x, y] = [(n % 3 ? 0.5 : -0.5) * size[0], (n < 2 ? -0.5 : 0.5) * size[1]];
    return [at[0] + x * cosine - y * sine, at[1] + x * sine + y * cosine];
  });
}
