// Where each node's box goes in the graph, in pixels.

const [TITLE_WIDTH, DETAIL_WIDTH] = [7.3, 6.1];
const [TITLE_HEIGHT, PADDING, MARGIN] = [26, 10, 16];
export const [LINE_HEIGHT, GAP, DROP] = [12, 12, 28];
const [MOST_TITLE, MOST_ENTRY_LINES, MOST_LINES] = [80, 4, 9];
const NEXT_KEY = /, (?=\w+: )/;
/** As many words as fit in 28 characters, without parting a number from its unit. */
const LINE = /[^ ].{0,27}(?=(?<!\d) |$)|[^ ].{0,27}/gu;
const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu;

const columnsOf = (text) => [...text].length + (text.match(WIDE)?.length ?? 0);
const printable = (text) => text.replace(/\p{Cc}/gu, " ");
const cut = (lines, most) =>
  lines.length <= most ? lines : [...lines.slice(0, most - 1), `${lines[most - 1]}…`];
const labels = new WeakMap();

/** A node's `{title, lines, width, height}`. */
function labelOf(node) {
  if (labels.has(node)) return labels.get(node);
  const whole = printable(node.handler ? `${node.handler}: ${node.label}` : node.label);
  const title = whole.length > MOST_TITLE ? `${whole.slice(0, MOST_TITLE - 1)}…` : whole;
  const details = [node.isNamed && node.type, node.details].filter(Boolean).join(", ");
  const entries = printable(details).split(NEXT_KEY);
  const lines = cut(
    entries.flatMap((entry) => cut(entry.match(LINE) ?? [], MOST_ENTRY_LINES)),
    MOST_LINES,
  );
  const widths = lines.map((line) => DETAIL_WIDTH * columnsOf(line));
  const width = Math.max(TITLE_WIDTH * columnsOf(title), ...widths) + 2 * PADDING;
  labels.set(node, { title, lines, width, height: TITLE_HEIGHT + LINE_HEIGHT * lines.length });
  return labels.get(node);
}

/** `{boxes, width, height}`. A box's `x` is its middle and `y` its top. Parents come first. */
export function layOut(root, isOpen) {
  const boxes = new Map();
  const boxFor = (node) => {
    const box = { node, ...labelOf(node), x: 0 };
    boxes.set(node, box);
    box.children = isOpen(node) ? node.children.map(boxFor) : [];
    return box;
  };
  const outline = spread(boxFor(root));
  const left = Math.min(...outline.map(([low]) => low));
  const right = Math.max(...outline.map(([, high]) => high));
  boxes.get(root).x = MARGIN - left;
  let [level, top] = [[boxes.get(root)], MARGIN];
  while (level.length) {
    level.forEach((box, n) => {
      Object.assign(box, { y: top, before: level[n - 1], after: level[n + 1] });
      for (const child of box.children) child.x += box.x;
    });
    top += level.reduce((most, { height }) => Math.max(most, height), 0) + DROP;
    level = level.flatMap(({ children }) => children);
  }
  return { boxes, width: right - left + 2 * MARGIN, height: top - DROP + MARGIN };
}

/**
 * Packs a box's subtrees side by side under it, as Reingold and Tilford do. It sets each child's
 * `x` relative to its parent, and returns the left and right of each level.
 */
function spread(box) {
  const outline = [];
  for (const child of box.children) {
    const own = spread(child);
    const gaps = own.slice(0, outline.length).map(([left], n) => outline[n][1] + GAP - left);
    child.x = gaps.length ? Math.max(...gaps) : 0;
    own.forEach(([left, right], n) => {
      outline[n] = [outline[n]?.[0] ?? left + child.x, right + child.x];
    });
  }
  const middle = (box.children.at(-1)?.x ?? 0) / 2;
  for (const child of box.children) child.x -= middle;
  return [[-box.width / 2, box.width / 2], ...outline.map((ends) => ends.map((x) => x - middle))];
}
