// The buttons that save the scene as a picture or as a video.

import { prepared } from "../canvas.js";
import { el, iconButton, setText } from "../dom.js";
import { SPEEDS } from "../player.js";
import { download } from "./download.js";
import { RATE, frameCount, renderVideo } from "./video.js";

/** A picture has this many pixels across for each on the page, which is enough for print. */
const SHARPNESS = 3;
/** A video is held in memory until it is saved. */
const MOST_MINUTES = 10;

export function savingButtons(player, scene, axis) {
  const dialog = new VideoDialog(player, scene, axis);
  return [
    iconButton("picture", "Save the scene as a PNG", null, () => savePicture(player, scene)),
    iconButton("video", "Save a video", null, () => dialog.open()),
  ];
}

function savePicture({ run, time }, scene) {
  const [canvas, { width, height }] = [document.createElement("canvas"), scene.size];
  scene.paint(prepared(canvas, width, height, SHARPNESS), width, height, time);
  canvas.toBlob((blob) => download(run, `${time.toFixed(2)}s.png`, blob));
}

class VideoDialog {
  #note = el("p.dim", { role: "status" });
  #progress = el("progress", { hidden: "" });
  /** Stands for the video that is being made. */
  #job = null;

  constructor(player, scene, axis) {
    Object.assign(this, { player, scene, axis });
    const number = () => el("input", { type: "number", step: "any", min: 0 });
    [this.from, this.to] = [number(), number()];
    this.speed = el(
      "select",
      {},
      SPEEDS.map((value) => el("option", { value }, `${value}×`)),
    );
    this.save = el("button.primary", { onclick: () => this.#render() }, "Save");
    this.element = el(
      "dialog.video",
      { "aria-label": "Video", oninput: () => this.#check(), onclose: () => (this.#job = null) },
      el("h2", {}, "Save a video of the scene"),
      el("label", {}, "From (s)", this.from),
      el("label", {}, "To (s)", this.to),
      el("label", {}, "Playback", this.speed),
      this.#note,
      this.#progress,
      el(
        ".actions",
        {},
        el("button", { onclick: () => this.element.close() }, "Cancel"),
        this.save,
      ),
    );
    document.body.append(this.element);
  }

  /** It offers the stretch that the timeline shows. */
  open() {
    const { axis, player } = this;
    this.from.value = axis.start.toFixed(2);
    this.to.value = Math.min(axis.end, player.run.end).toFixed(2);
    this.speed.value = player.speed;
    this.#check();
    this.element.showModal();
  }

  get #stretch() {
    return {
      from: this.from.valueAsNumber,
      to: this.to.valueAsNumber,
      speed: Number(this.speed.value),
    };
  }

  #check() {
    const [{ from, to }, { end }] = [this.#stretch, this.player.run];
    const count = frameCount(this.#stretch);
    const isInRun = from >= 0 && from < to && to <= end + 0.005;
    const problem = isInRun
      ? count > MOST_MINUTES * 60 * RATE && `That is over ${MOST_MINUTES} min. Play it faster`
      : `Choose a stretch between 0 and ${end.toFixed(2)} s`;
    setText(this.#note, problem || `${count} frames: ${(count / RATE).toFixed(1)} s of WebM`);
    this.save.disabled = Boolean(problem || this.#job);
    this.#progress.hidden = !this.#job;
  }

  async #render() {
    const [stretch, job] = [this.#stretch, (this.#job = {})];
    this.#check();
    const carryOn = (share) => {
      this.#progress.value = share;
      return this.#job === job;
    };
    try {
      const video = await renderVideo(this.scene, stretch, carryOn);
      if (!video) return;
      download(this.player.run, `${stretch.from}-${stretch.to}s.webm`, video);
      this.element.close();
    } catch (error) {
      this.#job = null;
      this.#check();
      setText(this.#note, error.message);
    }
  }
}
