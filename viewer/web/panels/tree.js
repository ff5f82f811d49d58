// The tree's panel: the outline, the graph or both, and the buttons above them.

import { el, icon, iconButton } from "../dom.js";
import { Graph } from "../graph/graph.js";
import { Folding } from "./folding.js";
import { Outline, ROW_HEIGHT } from "./outline.js";
import { Switcher } from "./switcher.js";

const VIEWS = ["Outline", "Graph", "Both"];
const LOOKS = ["running", "suspended", "success", "failure", "declined", "halted"];

/** What each of the tree's marks means. */
export function keyToMarks() {
  return LOOKS.map((look) =>
    el("span.key", { "data-status": look }, icon(look), look === "declined" ? "said no" : look),
  );
}

export class Tree {
  /** `first` names the view to begin with. */
  constructor(player, robot, first) {
    const room = document.getElementById("tree").clientHeight;
    this.folding = new Folding(player, room / ROW_HEIGHT);
    this.outline = new Outline(player, robot, this.folding);
    this.graph = new Graph(player, robot, this.folding);
    const choose = (view) => {
      this.switcher.show(view);
      this.outline.element.hidden = view === "Graph";
      this.graph.element.hidden = view === "Outline";
      document.body.dataset.tree = view.toLowerCase();
      this.outline.refocus();
      player.changed();
    };
    const setAll = (isOpen) => {
      this.outline.refocus();
      this.folding.setAll(isOpen);
    };
    this.switcher = new Switcher("Views of the tree", VIEWS, choose);
    choose(VIEWS.find((view) => view.toLowerCase() === first) ?? VIEWS[0]);
    document.getElementById("tree-bar").append(
      el("span.spacer"),
      ...keyToMarks(),
      this.switcher.element,
      iconButton("unfold", "Unfold all", null, () => setAll(true)),
      iconButton("fold", "Fold all but the running branch", null, () => setAll(false)),
    );
  }

  update() {
    for (const part of [this.folding, this.outline, this.graph]) part.update();
  }
}
