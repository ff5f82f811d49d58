// The run's lines of JSON: from inside the page if it was written to a file, else from the server.

import { bytesOf } from "./packed.js";

async function open() {
  const packed = document.getElementById("run").textContent;
  if (packed.startsWith("<")) {
    const answer = await fetch("run");
    if (!answer.ok) throw new Error(await answer.text());
    return answer.body;
  }
  return new Blob([bytesOf(packed)]).stream().pipeThrough(new DecompressionStream("gzip"));
}

/** Ends when the run does, or when the connection to it is lost. */
export async function* readLines() {
  const reader = (await open()).pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const { value, done } = await reader.read().catch(() => ({ done: true }));
    if (done) return;
    const lines = value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}
