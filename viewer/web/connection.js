// Requests that get through when the connections that the browser keeps alive have gone silent.

/** The most connections that a browser has to one server. */
const POOL_SIZE = 6;
/** Long enough for a request to be given its connection. */
const TAKING_MS = 200;

/**
 * Options for `fetch` that give a request a new connection. A browser has a separate pool for
 * requests without credentials. Ours stays empty, since only Stop and the stream use it.
 */
export const NEW_CONNECTION = { credentials: "omit", cache: "no-store" };

/** Each would swallow an order. A request that is aborted closes the connection that it took. */
export function closeKeptConnections(url) {
  const options = { cache: "no-store", signal: AbortSignal.timeout(TAKING_MS) };
  for (let n = 0; n < POOL_SIZE; n++) fetch(url, options).catch(() => {});
}

export function sleep(ms) {
  return new Promise((done) => setTimeout(done, ms));
}
