// The run's lines of JSON: from inside the page if it was written to a file, else from the server.

import { NEW_CONNECTION, closeKeptConnections, sleep } from "../connection.js";
import { bytesOf } from "./packed.js";

/** The server sends a line at least every 0.25 s, so this long without one is a lost connection. */
const SILENCE_MS = 1500;
const RETRY_MS = 250;
const NEWLINE = 10;

export class Stream {
  /** The bytes of the whole lines so far, which is where a new connection picks up. */
  #offset = 0;
  #etag = null;
  #request = null;
  #watchdog = 0;

  /** `take(line)` is given each line, and returns the run so far. `changed()` redraws the page. */
  constructor(take, changed) {
    Object.assign(this, { take, changed });
  }

  /** Resolves when nothing more can arrive. It reconnects to a live run as often as it must. */
  async readAll() {
    const packed = document.getElementById("run").textContent;
    if (!packed.startsWith("<")) {
      const bytes = new Blob([bytesOf(packed)]).stream();
      return this.#read(bytes.pipeThrough(new DecompressionStream("gzip")));
    }
    const first = await this.#connect();
    if (!first.ok) throw new Error(await first.text());
    this.#etag = first.headers.get("ETag");
    await this.#read(first.body);
    while (this.run?.isGoing) {
      if (!this.run.isLost) closeKeptConnections(this.#url);
      this.#setLost(true);
      await sleep(RETRY_MS);
      const answer = await this.#connect(NEW_CONNECTION).catch(() => null);
      if (!answer?.ok) continue;
      if (answer.headers.get("ETag") !== this.#etag) return this.#request.abort();
      await this.#read(answer.body);
    }
  }

  get #url() {
    return `run?from=${this.#offset}`;
  }

  #connect(options) {
    this.#request = new AbortController();
    return this.#unlessSilent(fetch(this.#url, { signal: this.#request.signal, ...options }));
  }

  /** Waits for the server. A live run's request is aborted if that takes too long. */
  async #unlessSilent(promise) {
    if (this.run?.isGoing) this.#watchdog = setTimeout(() => this.#request.abort(), SILENCE_MS);
    return promise.finally(() => clearTimeout(this.#watchdog));
  }

  /** Takes lines until the body ends or is cut off. An empty line is only a sign of life. */
  async #read(body) {
    const [reader, decoder] = [body.getReader(), new TextDecoder()];
    let [text, size] = ["", 0];
    for (;;) {
      let { value: bytes } = await this.#unlessSilent(reader.read()).catch(() => ({}));
      if (!bytes) return;
      for (let end; (end = bytes.indexOf(NEWLINE)) >= 0; bytes = bytes.subarray(end + 1)) {
        text += decoder.decode(bytes.subarray(0, end));
        if (text) {
          this.#offset += size + end + 1;
          this.run = this.take(JSON.parse(text));
        }
        [text, size] = ["", 0];
        this.#setLost(false);
      }
      text += decoder.decode(bytes, { stream: true });
      size += bytes.length;
    }
  }

  #setLost(isLost) {
    if (!this.run || this.run.isLost === isLost) return;
    this.run.isLost = isLost;
    this.changed();
  }
}
