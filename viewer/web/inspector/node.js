// One node: how it stands and why, its conditions with their values, its arguments and its YAML.

import { evaluate } from "../data/formulas.js";
import { lastAt } from "../data/series.js";
import { show, showTime } from "../data/show.js";
import { el, icon, setAttribute, setIcon, setText } from "../dom.js";
import { sourceOf } from "./source.js";

const VERBS = {
  running: "running since",
  suspended: "suspended since",
  success: "succeeded at",
  failure: "failed at",
  declined: "said no at",
  halted: "halted at",
};
const MOST_GUARDS = 8;

export function nodeTab(player, robot) {
  const node = player.inspected;
  const written = [...Object.entries(node.arguments), ...Object.entries(node.modifiers)];
  const isCondition = ([, { form }]) => form === "condition";
  const build = (live) => {
    const own = written
      .filter(isCondition)
      .map(([key, value]) => condition(player, live, key === "condition" ? node.type : key, value));
    const settings = written.filter((each) => !isCondition(each));
    return [
      heading(player, robot, live, node),
      reason(player, live, node),
      ...(node.isBundled
        ? source(
            player,
            [...node.lineage()].find((each) => !each.isBundled),
          )
        : []),
      ...section("Conditions", own),
      ...section("What can interrupt it", interruptions(player, live, node)),
      ...section(
        "Arguments",
        settings.map(([key, value]) => argument(player, live, node, key, value)),
      ),
      ...source(player, node, node.isBundled ? "In the library: " : ""),
    ];
  };
  return { key: node.id, build };
}

function section(title, content, file) {
  return content.length ? [el(file ? "h3.file" : "h3", { title: file }, title), ...content] : [];
}

function placeOf({ file, lines }) {
  return `${file.split(/[\\/]/).at(-1)}:${lines[0]}`;
}

function source(player, node, prefix = "") {
  return section(prefix + placeOf(node), sourceOf(player.run.mission, node), node.file);
}

function heading(player, robot, live, node) {
  const standing = live(el("span.standing", {}, icon("idle"), el("span")), (element) => {
    const change = lastAt(node.changes, player.time);
    const since = change?.status === "running" ? lastAt(node.spans, player.time) : change;
    const look = player.run.lookOf(node, player.time);
    setAttribute(element, "data-status", look);
    setIcon(element.firstChild, look);
    setText(element.lastChild, change ? `${VERBS[look]} ${showTime(since.time)}` : "not started");
  });
  const breakpoint = live(
    el("button", { onclick: () => robot.toggleBreakpoint(node) }, "Breakpoint"),
    (button) => {
      button.hidden = !robot.takesOrders;
      button.ariaPressed = robot.hasBreakpoint(node);
    },
  );
  const type = node.isNamed && el("span.dim", {}, node.type);
  return el(
    ".heading",
    {},
    el("strong", { title: node.path }, node.label),
    type,
    standing,
    breakpoint,
  );
}

/** The failure to show at the cursor. With a `finally`, the node itself reports it only later. */
function failureOf({ run, time }, node) {
  return node === run.blamedAt(time) ? run.failures.fatal : run.failures.at(node, time);
}

function reason(player, live, node) {
  const { run } = player;
  return live(el("p.reason", {}, el("span.dim"), el("span")), (element) => {
    const failure = failureOf(player, node);
    const last = failure ?? node.lastReasonAt(player.time);
    const isCurrent = failure || last === lastAt(node.changes, player.time);
    element.hidden = !last;
    const isHarmless = last?.status === "success" || last?.isDeclined;
    setAttribute(element, "data-status", isHarmless ? "halted" : "failure");
    element.classList.toggle("earlier", !isCurrent);
    setText(element.firstChild, isCurrent ? "" : "Earlier: ");
    setText(element.lastChild, last?.reason ?? "");
  });
}

/** Each `while`, `until` and `interrupt` above it, and the guards ahead in a reactive node. */
function interruptions(player, live, node) {
  const from = (holder, keys, owner = holder) =>
    keys
      .map((key) => [key, key === "check" ? holder.arguments.condition : holder.modifiers[key]])
      .filter(([, value]) => value?.form === "condition")
      .map(([key, value]) => condition(player, live, key, value, owner));
  return [...node.lineage()].flatMap((each, n, lineage) => {
    const branch = lineage[n - 1];
    // A node's own guards and interrupts are over by the time that its `finally` runs.
    const isCleanup = branch?.handler === "finally";
    const siblings = each.parent?.type.startsWith("reactive_") ? each.parent.children : [each];
    const ahead = each.handler ? [] : siblings.slice(0, siblings.indexOf(each));
    return [
      ...(each === node || isCleanup ? [] : from(each, ["while", "until"])),
      ...(isCleanup ? [] : interruptsOn(each, branch)).flatMap((one) => from(one, ["when"], each)),
      ...ahead.slice(-MOST_GUARDS).flatMap((guard) => from(guard, ["skip_if", "require", "check"])),
    ];
  });
}

/** The interrupts of `owner` that can suspend a child: a later one cannot suspend an earlier. */
function interruptsOn(owner, branch) {
  const all = owner.children.filter(({ handler }) => handler === "interrupt");
  return all.includes(branch) ? all.slice(0, all.indexOf(branch)) : all;
}

/** Red only where it fails the node. `owner` is the node that it is on, for one that interrupts. */
function condition(player, live, key, { text, formula, reads }, owner) {
  const verdict = live(el("span.verdict"), (element) => {
    const value = formula && evaluate(formula, player.run, player.time);
    const { run, inspected, time } = player;
    const hasFailed =
      !owner && (run.lookOf(inspected, time) === "failure" || failureOf(player, inspected));
    const otherwise =
      hasFailed && !["until", "skip_if", "when"].includes(key) ? "failure" : "halted";
    setAttribute(element, "data-status", value ? "success" : otherwise);
    setText(element, show(value));
  });
  return el(
    ".condition",
    {},
    owner && el(".owner", { title: owner.path }, `on ${owner.label}, ${placeOf(owner)}`),
    el(".line", {}, el("code", {}, el("span.keyword", {}, `${key}: `), text), verdict),
    reads.filter(({ formula }) => formula).map((read) => reading(player, live, read)),
  );
}

/** A signal or a `$name` with its value at the cursor. A click plots it. */
export function reading(player, live, { text, unit, formula }, help) {
  const valueNow = () =>
    formula
      ? evaluate(formula, player.run, player.time)
      : player.run.series.get(text).at(player.time);
  const value = live(el("span.value"), (element) => {
    const now = valueNow();
    setText(element, show(now, unit));
    element.classList.toggle("dim", now === null);
  });
  if (!player.run.series.has(text)) return el(".reading", {}, el("code", {}, text), value);
  const attributes = { title: help || "Plot it", onclick: () => player.togglePlot(text) };
  return live(
    el("button.reading", attributes, el("code", {}, text), icon("plot"), value),
    (button) => {
      setAttribute(button, "aria-pressed", String(Boolean(player.plotted?.includes(text))));
    },
  );
}

/** An argument is worked out when its node starts. */
function argument(player, live, node, key, { text, unit, formula }) {
  const value = live(el("span.value"), (element) => {
    const start = node.startAt(player.time) ?? player.time;
    const shown = formula ? show(evaluate(formula, player.run, start), unit) : "";
    const isPlain = formula?.[0] === "value" && !/\$|\d\s*[-+*/]\s*[\d(]/.test(text);
    setText(element, isPlain ? "" : shown);
  });
  return el(".argument", {}, el("code", {}, el("span.keyword", {}, `${key}: `), text), value);
}
