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

function source(player, node, prefix = "") {
  const title = `${prefix}${node.file.split(/[\\/]/).at(-1)}:${node.lines[0]}`;
  return section(title, sourceOf(player.run.mission, node), node.file);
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

function reason(player, live, node) {
  const { run } = player;
  return live(el("p.reason", {}, el("span.dim"), el("span")), (element) => {
    const isEnding = node === run.failedNode && player.time >= run.end;
    const last = isEnding ? run.failures.at(-1) : node.lastReasonAt(player.time);
    const isCurrent = isEnding || last === lastAt(node.changes, player.time);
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
  const from = (owner, keys) =>
    keys
      .map((key) => [key, key === "check" ? owner.arguments.condition : owner.modifiers[key]])
      .filter(([, value]) => value?.form === "condition")
      .map(([key, value]) => condition(player, live, key, value, owner));
  return [...node.lineage()].flatMap((each) => {
    const siblings = each.parent?.type.startsWith("reactive_") ? each.parent.children : [each];
    const ahead = each.handler ? [] : siblings.slice(0, siblings.indexOf(each));
    return [
      ...(each === node ? [] : from(each, ["while", "until"])),
      ...interruptsOn(each, node).flatMap((handler) => from(handler, ["when"])),
      ...ahead.slice(-MOST_GUARDS).flatMap((guard) => from(guard, ["skip_if", "require", "check"])),
    ];
  });
}

/** The interrupts of `owner` that can suspend `node`: a later one cannot suspend an earlier. */
function interruptsOn(owner, node) {
  const all = owner.children.filter(({ handler }) => handler === "interrupt");
  const branch = [...node.lineage()].find(({ parent }) => parent === owner);
  if (branch?.handler === "finally") return [];
  return all.includes(branch) ? all.slice(0, all.indexOf(branch)) : all;
}

/** Red only where it fails the node. `owner` is the node that it is on, if that is another. */
function condition(player, live, key, { text, formula, reads }, owner) {
  const verdict = live(el("span.verdict"), (element) => {
    const value = formula && evaluate(formula, player.run, player.time);
    const hasFailed = !owner && player.run.lookOf(player.inspected, player.time) === "failure";
    const otherwise =
      hasFailed && !["until", "skip_if", "when"].includes(key) ? "failure" : "halted";
    setAttribute(element, "data-status", value ? "success" : otherwise);
    setText(element, show(value));
  });
  return el(
    ".condition",
    { title: owner && `On ${owner.path}` },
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
    const start = lastAt(node.spans, player.time)?.time ?? player.time;
    const shown = formula ? show(evaluate(formula, player.run, start), unit) : "";
    const isPlain = formula?.[0] === "value" && !/\$|\d\s*[-+*/]\s*[\d(]/.test(text);
    setText(element, isPlain ? "" : shown);
  });
  return el(".argument", {}, el("code", {}, el("span.keyword", {}, `${key}: `), text), value);
}
