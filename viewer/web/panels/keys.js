// The keyboard, and the card that lists it.

import { el, isTyping } from "../dom.js";
import { SPEEDS } from "../player.js";
import { keyToMarks } from "./tree.js";

/** Each row is what it is called, what it does, and the action for each key. */
function bindings(player, robot, folding) {
  const { run } = player;
  const isAtPresent = () => robot.takesOrders && player.isFollowing;
  const ticks = (event) => (event.shiftKey ? Math.ceil(1 / run.mission.period) : 1);
  const changes = (event) =>
    event.shiftKey ? player.inspected.changes.map(({ time }) => time) : run.changeTimes;
  const speed = (step) => () => player.setSpeed(SPEEDS[SPEEDS.indexOf(player.speed) + step]);
  return [
    [
      "Space",
      "Play or pause. Live: pause or resume the robot",
      {
        " ": () => (isAtPresent() ? robot.togglePause() : player.togglePlaying()),
      },
    ],
    [
      "← →",
      "A tick back or forward. With Shift, a second",
      {
        arrowleft: (event) => player.step(-ticks(event)),
        arrowright: (event) => player.step(ticks(event)),
      },
    ],
    [
      "P N",
      "Previous or next change. With Shift, of the selected node",
      {
        p: (event) => player.jump(changes(event), -1),
        n: (event) => player.jump(changes(event), 1),
      },
    ],
    [
      "F",
      "The failure. Again for those that the run got past",
      { f: () => player.jumpToFailure() },
    ],
    [
      "Home End",
      "The start or the end",
      { home: () => player.stopAt(0), end: () => player.stopAt(Infinity) },
    ],
    ["− +", "Slower or faster", { "-": speed(-1), "+": speed(1), "=": speed(1) }],
    [
      "↑ ↓",
      "Select a node",
      { arrowup: () => folding.moveSelection(-1), arrowdown: () => folding.moveSelection(1) },
    ],
    ["Enter", "Fold or unfold it", { enter: () => folding.toggle(player.inspected) }],
    ["Esc", "Inspect the running leaf again", { escape: () => player.select(null) }],
    [
      "B",
      "Live: set or clear a breakpoint on it",
      { b: () => robot.toggleBreakpoint(player.inspected) },
    ],
    ["S", "Live: run one tick", { s: () => robot.order("step") }],
  ];
}

/** Those that operator/keyboard.js takes while `teleop` runs. */
const DRIVING = [
  ["W A S D", "Driving: ahead, left, back and right, as do the arrows. With Shift, gently"],
  ["I J K L", "Driving: look up, left, down and right"],
  ["E Q", "Driving: climb or descend"],
  ["1 2 3 4", "Driving: choose a gait"],
  ["H", "Driving: hand back to the mission"],
];

const NOTES = [
  ["Scene, graph", "Drag to pan or orbit, scroll to zoom, double-click to reset"],
  ["Blue", "The look-ahead circle, the aim point, and any detour"],
  ["Red", "The threat map: restricted places, fading out to where the body may pass"],
  ["Dashed", "An obstacle that is not on the robot's map"],
  ["Timeline", "Drag to scrub, scroll to zoom, double-click to reset"],
];

export function listenToKeys(player, robot, folding) {
  const rows = bindings(player, robot, folding);
  const card = document.getElementById("keys");
  card.append(
    el("dl", {}, [
      ...[...rows, ...(player.run.isLive ? DRIVING : [])].flatMap(([keys, help]) => [
        el(
          "dt",
          {},
          keys.split(" ").map((key) => el("kbd", {}, key)),
        ),
        el("dd", {}, help),
      ]),
      el("dt.dim", {}, "Tree"),
      el("dd", {}, keyToMarks()),
      ...NOTES.flatMap(([place, help]) => [el("dt.dim", {}, place), el("dd", {}, help)]),
    ]),
  );
  card.addEventListener("click", () => card.close());
  document.getElementById("show-keys").addEventListener("click", () => card.showModal());

  const actions = Object.assign({ "?": () => card.showModal() }, ...rows.map((row) => row[2]));
  document.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    const isPress = (key === " " || key === "enter") && event.target.matches("button, input");
    const isTaken = isPress || isTyping(event);
    if (isTaken || event.ctrlKey || event.metaKey || event.altKey || !actions[key]) return;
    event.preventDefault();
    if (!(event.repeat && key === " ")) actions[key](event);
  });
  // After the mouse has been used, the next Space or arrow is meant for the player.
  document.addEventListener(
    "click",
    (event) => event.detail && event.target.closest("button")?.blur(),
  );
  document.addEventListener(
    "change",
    (event) => event.target.matches("select:hover") && event.target.blur(),
  );
}
