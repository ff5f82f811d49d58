// Dragging, zooming and clicking, by mouse or by touch.

/** Pixels that a pointer may move and still have clicked. */
const CLICK_SLACK = 5;

/** Calls `moved(event, before, others)` for each move of a pointer that is down on the element. */
function trackPointers(element, moved) {
  const down = new Map();
  element.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    element.setPointerCapture(event.pointerId);
    down.set(event.pointerId, event);
  });
  element.addEventListener("pointermove", (event) => {
    const before = down.get(event.pointerId);
    if (!before) return;
    moved(
      event,
      before,
      [...down.values()].filter((each) => each !== before),
    );
    down.set(event.pointerId, event);
  });
  element.addEventListener("lostpointercapture", (event) => down.delete(event.pointerId));
}

const gap = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

/** Calls `move(event, dx, dy)` when the pointer goes down, and as it is dragged. */
export function onDrag(element, move) {
  element.addEventListener("pointerdown", (event) => event.button <= 1 && move(event, 0, 0));
  trackPointers(element, (event, before, others) => {
    if (!others.length) move(event, event.clientX - before.clientX, event.clientY - before.clientY);
  });
}

/**
 * Calls `move(event)` where the pointer is put, and as it is dragged. A finger must first tap or
 * go sideways, since it may only have landed here to scroll the page.
 */
export function onScrub(element, move) {
  let [down, isScrubbing] = [null, false];
  element.addEventListener("pointerdown", (event) => {
    [down, isScrubbing] = [event, event.pointerType === "mouse"];
  });
  onDrag(element, (event) => {
    const [across, up] = [event.clientX - down.clientX, event.clientY - down.clientY].map(Math.abs);
    isScrubbing ||= across > Math.max(up, CLICK_SLACK);
    if (isScrubbing) move(event);
  });
  onClick(element, (event) => isScrubbing || move(event));
}

/** Calls `zoom(factor, x, y)` for the wheel or a pinch, with the place that should stand still. */
export function onZoom(element, zoom) {
  const onWheel = (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / 500), event.offsetX, event.offsetY);
  };
  element.addEventListener("wheel", onWheel, { passive: false });
  trackPointers(element, (event, before, [other]) => {
    const { left, top } = element.getBoundingClientRect();
    if (other && gap(before, other) && gap(event, other))
      zoom(gap(event, other) / gap(before, other), other.clientX - left, other.clientY - top);
  });
}

/** Calls `click(event)` for a click that is not the end of a drag. */
export function onClick(element, click) {
  let down = null;
  element.addEventListener("pointerdown", (event) => (down = event));
  element.addEventListener(
    "click",
    (event) => down && gap(event, down) < CLICK_SLACK && click(event),
  );
}
