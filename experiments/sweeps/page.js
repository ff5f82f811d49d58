// Every plot is on the page already. This shows those of the chosen figure, and saves one.
const choice = document.querySelector("select");
choice.addEventListener("change", () => {
  document.querySelectorAll(".plots").forEach((plots, index) => {
    plots.hidden = index !== choice.selectedIndex;
  });
});
for (const button of document.querySelectorAll("figure button")) {
  button.addEventListener("click", () => {
    const plot = button.previousElementSibling;
    const text = new XMLSerializer().serializeToString(plot);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    link.download = `${plot.getAttribute("aria-label").match(/[\p{L}\d]+/gu).join("-")}.svg`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 1000);
  });
}
