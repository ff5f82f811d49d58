// Reads the run, builds the panels, and redraws them whenever the player changes.

import { Charts } from "./charts/charts.js";
import { Run } from "./data/run.js";
import { Stream } from "./data/stream.js";
import { Inspector } from "./inspector/inspector.js";
import { Driving } from "./operator/driving.js";
import { Inputs } from "./operator/inputs.js";
import { Question } from "./operator/question.js";
import { makeDividersDraggable } from "./panels/dividers.js";
import { Header } from "./panels/header.js";
import { listenToKeys } from "./panels/keys.js";
import { Transport } from "./panels/transport.js";
import { Tree } from "./panels/tree.js";
import { Player } from "./player.js";
import { Robot } from "./robot.js";
import { savingButtons } from "./save/saving.js";
import { Scene } from "./scene/scene.js";

const link = new URLSearchParams(location.hash.slice(1));

function build({ mission, live }) {
  const player = new Player(new Run(mission, live));
  const robot = new Robot(player, link.get("token"));
  document.querySelector("main").hidden = false;
  const tree = new Tree(player, robot, link.get("tree"));
  player.panels.push(new Header(player, robot), tree, new Inspector(player, robot));
  const [scene, transport, charts] = [new Scene(player), new Transport(player), new Charts(player)];
  if (live) {
    const operator = [Driving, Inputs, Question].map((Panel) => new Panel(player, robot, scene));
    player.panels.push(...operator);
  }
  player.panels.push(scene, transport, charts);
  document.getElementById("transport").append(...savingButtons(player, scene, charts.axis));
  listenToKeys(player, robot, tree.folding);
  makeDividersDraggable();
  return player;
}

/** A replay opens where its link says, or else at what went wrong. */
function openReplay(player) {
  const { fatal } = player.run.failures;
  if (link.has("t")) player.seek(Number(link.get("t")) || 0);
  else if (fatal) player.seek(fatal.time);
  if (link.has("node"))
    player.select(player.run.nodes.find(({ path }) => path === link.get("node")));
}

// The links of two runs on one port differ only after the #, so the browser loads nothing itself.
addEventListener("hashchange", () => location.reload());

let player;

function take(line) {
  if (player) player.take(line);
  else player = build(line);
  return player.run;
}

try {
  await new Stream(take, () => player.changed()).readAll();
} catch (error) {
  if (!player)
    document.getElementById("state").textContent = `Cannot load the run: ${error.message}`;
  throw error;
}
if (player) {
  player.run.isOver = true;
  if (!player.run.isLive) openReplay(player);
  player.changed();
}
