// Hands a file to the browser to save.

import { el } from "../dom.js";

/** The file's name is the mission's, followed by `ending`. */
export function download(run, ending, blob) {
  const name = `${run.mission.name.slice(0, 40)}-${ending}`.replace(/[^\p{L}\p{N}.-]+/gu, "_");
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
