// The tabs that are about the whole run.

import { indexAt } from "../data/series.js";
import { show, showTime } from "../data/show.js";
import { el } from "../dom.js";
import { reading } from "./node.js";

/** The log shows this many lines to either side of the cursor, or more. */
const LOG_PAGE = 200;
const TRUTH_UNITS = {
  position: "m",
  max_height: "m",
  distance: "m",
  min_clearance: "m",
  cross_track_rms: "m",
  peak_torque: "Nm",
};

export function signalsTab(player) {
  const all = [...player.run.series.values()];
  const build = (live) =>
    all.map(({ name, unit, help }) => reading(player, live, { text: name, unit }, help));
  return { key: all.length, build };
}

export function logTab(player) {
  const { events, failures, suspensions } = player.run;
  const sources = [events.inputs, events.log, failures.list, interruptionsOf(suspensions)];
  const before = sources.reduce((sum, each) => sum + indexAt(each, player.time), 0);
  const page = Math.floor(Math.max(before, 0) / LOG_PAGE);
  const build = (live) => {
    const inputs = events.inputs.map(({ time, name, value }) => ({
      time,
      text: `input.${name} = ${show(value, player.run.series.get(`input.${name}`)?.unit)}`,
    }));
    const all = [inputs, ...sources.slice(1)].flat().sort((a, b) => a.time - b.time);
    const lines = all
      .slice(Math.max(page - 1, 0) * LOG_PAGE, (page + 2) * LOG_PAGE)
      .map(({ time, text, node, reason }) => {
        const line = el(
          node ? "button.entry.failed" : "button.entry",
          { onclick: () => player.stopAt(time) },
          el("span.dim", {}, showTime(time)),
          el("span", {}, node ? `${node.label}: ${reason}` : text),
        );
        return live(line, () => line.classList.toggle("stale", time > player.time + 1e-9));
      });
    return lines.length
      ? lines
      : [el("p.dim", {}, "Nothing has been logged, and nothing that ran has failed.")];
  };
  return { key: `${sources.map(({ length }) => length)} ${page}`, build };
}

/** A line for each time that a node was suspended, and for each that it carried on. */
function interruptionsOf(suspensions) {
  const lines = suspensions.flatMap(({ node, time, end }) => {
    const near = [...node.children, ...(node.parent?.children ?? [])];
    const cause = near.find((each) => each.modifiers.when && each.startAt(time) === time);
    const text = `${node.label} is suspended${cause ? `: ${cause.modifiers.when.text}` : ""}`;
    const hasResumed = end < Infinity && ["running", "success"].includes(node.statusAt(end));
    return [{ time, text }, ...(hasResumed ? [{ time: end, text: `${node.label} carries on` }] : [])];
  });
  return lines.sort((a, b) => a.time - b.time);
}

export function runTab({ run: { mission, summary } }) {
  const facts = (title, values, unitOf = () => "") => {
    const known = Object.entries(values ?? {}).filter(([, value]) => value !== null);
    const rows = known.map(([key, value]) =>
      el(".reading", {}, el("code", {}, key), el("span.value", {}, show(value, unitOf(key)))),
    );
    return rows.length ? [el("h3", {}, title), ...rows] : [];
  };
  const { robot, seed, period, started, version } = mission;
  const build = () => [
    mission.description && el("p", {}, mission.description),
    ...(summary?.warnings?.length
      ? [el("h3", {}, "Warnings"), ...summary.warnings.map((text) => el("p", {}, text))]
      : []),
    ...(summary?.unverified?.length
      ? [el("h3", {}, "Unverified"), ...summary.unverified.map((text) => el("p", {}, text))]
      : []),
    ...facts("Time in each gait", summary?.gaits, () => "s"),
    ...facts("What truly happened", summary?.truth, (key) => TRUTH_UNITS[key]),
    ...facts("Parameters, in SI units", mission.params),
    ...facts("Set", mission.settings),
    ...facts("Drawn from the seed, in SI units", mission.drawn),
    ...facts("Run", {
      robot: robot.name,
      joints: robot.joints,
      seed,
      rate: `${show(1 / period)} Hz`,
      started,
      version,
    }),
  ];
  return { key: Boolean(summary), build };
}
