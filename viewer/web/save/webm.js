// Wraps encoded video frames in a WebM file. The numbers are Matroska's element IDs.

const sizeOf = (parts) => parts.reduce((sum, part) => sum + part.length, 0);

function bigEndian(number, length) {
  return Uint8Array.from({ length }, (_, n) => Math.floor(number / 256 ** (length - 1 - n)) % 256);
}

/** An element as a list of byte arrays. Its size always takes 8 bytes, so offsets are easy to find. */
function element(id, ...content) {
  const parts = content.flat(Infinity);
  const size = bigEndian(sizeOf(parts), 8);
  size[0] = 1;
  return [bigEndian(id, Math.ceil(id.toString(16).length / 2)), size, ...parts];
}

const integer = (id, value) => element(id, bigEndian(value, 8));
const string = (id, text) => element(id, new TextEncoder().encode(text));

function float(id, value) {
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setFloat64(0, value);
  return element(id, bytes);
}

/** `frames` are `{bytes, isKey}`, at `rate` a second. `codec` is Matroska's name, such as V_VP8. */
export function webm(frames, { codec, width, height, rate }) {
  const head = element(
    0x1a45dfa3,
    string(0x4282, "webm"), // DocType, its version, and the version needed to read it
    integer(0x4287, 2),
    integer(0x4285, 2),
  );
  const info = element(
    0x1549a966,
    integer(0x2ad7b1, 1e6), // Times are in ms.
    float(0x4489, (1000 * frames.length) / rate), // Duration
    string(0x4d80, "serpenoid"), // MuxingApp, WritingApp
    string(0x5741, "serpenoid"),
  );
  const track = element(
    0xae,
    [0xd7, 0x73c5, 0x83].map((id) => integer(id, 1)), // Its number, its UID, and its type: video
    string(0x86, codec),
    integer(0x23e383, Math.round(1e9 / rate)), // A frame's duration in ns
    element(0xe0, integer(0xb0, width), integer(0xba, height)),
  );
  const opening = [...info, ...element(0x1654ae6b, track)];
  const clusters = clustersOf(frames, rate);
  // The cues let a player seek. Their size does not depend on the offsets in them.
  const cues = cuesOf(clusters, sizeOf(opening) + sizeOf(cuesOf(clusters, 0)));
  const segment = element(
    0x18538067,
    opening,
    cues,
    clusters.map(({ parts }) => parts),
  );
  return new Blob([...head, ...segment], { type: "video/webm" });
}

/** A `{time, parts}` for each key frame, with the frames that follow it. */
function clustersOf(frames, rate) {
  const groups = [];
  frames.forEach(({ bytes, isKey }, n) => {
    const time = Math.round((1000 * n) / rate);
    if (isKey) groups.push({ time, blocks: [] });
    const group = groups.at(-1);
    const header = Uint8Array.of(0x81, ...bigEndian(time - group.time, 2), isKey ? 0x80 : 0);
    group.blocks.push(element(0xa3, header, bytes));
  });
  return groups.map(({ time, blocks }) => ({
    time,
    parts: element(0x1f43b675, integer(0xe7, time), blocks),
  }));
}

function cuesOf(clusters, offset) {
  const points = clusters.map(({ time, parts }) => {
    const place = element(0xb7, integer(0xf7, 1), integer(0xf1, offset));
    offset += sizeOf(parts);
    return element(0xbb, integer(0xb3, time), place);
  });
  return element(0x1c53bb6b, points);
}
