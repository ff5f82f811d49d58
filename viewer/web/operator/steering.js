// Gathers the controls that are held, and sends them to the run for as long as they are.
// The run drops a command after 0.2 s, so a page that dies or is cut off stops the robot.

import { clamp } from "../dom.js";

const POLL_MS = 16;
const REPEAT_MS = 40;
/** A stick that moves is sent no more often than this. A press or a release goes at once. */
const CHANGE_MS = 30;

export class Steering {
  /** Each has `read()`, which gives its controls as shares from −1 to 1, and `release()`. */
  devices = [];
  /** The controls that are held. */
  held = {};
  #page = Math.random().toString(36).slice(2);
  #count = 0;
  #sent = {};
  #sentAt = 0;

  constructor(player, robot) {
    Object.assign(this, { player, robot });
    // No key-up comes once the page has lost the keyboard.
    for (const type of ["blur", "pagehide"]) addEventListener(type, () => this.release());
    document.addEventListener("visibilitychange", () => this.release());
    setInterval(() => this.poll(), POLL_MS);
  }

  /** What the running `teleop` offers, or null. */
  get offer() {
    const latest = this.player.run.events.teleop.at(-1);
    return this.robot.takesOrders && latest?.gait ? latest : null;
  }

  /** Nobody may steer a robot that they are not watching as it is now. */
  get isActive() {
    const { robot, player } = this;
    const isWatching = player.isFollowing && !player.run.isLost && !document.hidden;
    return Boolean(this.offer) && !robot.isPaused && isWatching;
  }

  release() {
    for (const device of this.devices) device.release();
    this.poll();
  }

  /** Send the controls if they have changed, or are due again. */
  poll() {
    const held = {};
    for (const device of this.devices) {
      if (!this.isActive) device.release();
      else for (const [name, share] of Object.entries(device.read())) held[name] ||= share;
    }
    const shares = Object.entries(held).map(([name, share]) => [name, rounded(share)]);
    this.held = Object.fromEntries(shares.filter(([, share]) => share));
    const [now, before] = [this.held, this.#sent];
    const waited = performance.now() - this.#sentAt;
    if (Object.keys(now).join() !== Object.keys(before).join()) this.#send({}, true);
    else if (JSON.stringify(now) !== JSON.stringify(before) && waited > CHANGE_MS) this.#send();
    else if (Object.keys(now).length && waited > REPEAT_MS) this.#send();
  }

  chooseGait(gait) {
    if (gait) this.#send({ gait }, true);
  }

  nextGait() {
    const { gait, gaits } = this.offer;
    this.chooseGait(gaits[(gaits.indexOf(gait) + 1) % gaits.length]);
  }

  handBack() {
    this.#send({ hand_back: true }, true);
  }

  #send(press = {}, isUrgent = false) {
    [this.#sent, this.#sentAt] = [this.held, performance.now()];
    const stamp = { page: this.#page, count: ++this.#count, seen: this.player.run.end };
    this.robot.steer({ ...stamp, controls: { ...this.held, ...press } }, isUrgent);
  }
}

function rounded(share) {
  return clamp(Math.round(share * 50) / 50, -1, 1);
}

/** A stick's `[up, left]` as shares. Near its middle it is let go, and near an axis it is on it. */
export function stickShares(right, down) {
  const [reach, deadZone] = [Math.hypot(right, down), 0.18];
  if (!(reach > deadZone)) return [0, 0];
  const strength = Math.min((reach - deadZone) / (0.9 - deadZone), 1);
  const share = (part) => Math.sign(-part) * clamp((Math.abs(part) / reach - 0.2) / 0.6, 0, 1);
  return [strength * share(down), strength * share(right)];
}
