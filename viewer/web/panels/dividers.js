// The lines between panels, which can be dragged.

import { onDrag } from "../gestures.js";

export function makeDividersDraggable() {
  for (const divider of document.querySelectorAll(".divider")) {
    const { style } = document.body;
    onDrag(divider, (event, dx, dy) => {
      if (!dx && !dy) return;
      const box = divider.parentElement.getBoundingClientRect();
      const share = divider.classList.contains("upright")
        ? (event.clientX - box.left) / box.width
        : (event.clientY - box.top) / box.height;
      style.setProperty(divider.dataset.resizes, `${100 * Math.min(Math.max(share, 0.15), 0.85)}%`);
    });
    divider.addEventListener("dblclick", () => style.removeProperty(divider.dataset.resizes));
  }
}
