(() => {
  const map = document.querySelector(".map");
  if (!map) return;
  const overlays = JSON.parse(map.dataset.overlays);
  const slider = map.querySelector("input");
  const picker = map.querySelector("select");
  const drawing = map.querySelector(".drawing");

  function show() {
    const frame = slider ? slider.valueAsNumber : 0;
    for (const element of drawing.querySelectorAll("[data-looks]")) {
      element.dataset.look = element.dataset.looks.split(" ")[frame];
    }
    for (const element of document.querySelectorAll("[data-frame]")) {
      element.toggleAttribute("hidden", Number(element.dataset.frame) !== frame);
    }
    const overlay = (picker?.selectedIndex ?? 0) - 1;
    for (const arrow of drawing.querySelectorAll("[data-overlay]")) {
      const own = Number(arrow.dataset.overlay) === overlay;
      arrow.toggleAttribute("hidden", overlay < 0 ? "crowded" in arrow.dataset : !own);
    }
    const picked = overlays[frame][overlay] ?? [[], []];
    [".switch", ".link"].forEach((kind, position) => {
      drawing.querySelectorAll(kind).forEach((element, index) => {
        element.classList.toggle("picked", picked[position].includes(index));
      });
    });
    if (slider) map.querySelector("output").value = frame;
  }

  for (const button of map.querySelectorAll("button")) {
    button.addEventListener("click", () => {
      slider.valueAsNumber += Number(button.value);
      show();
    });
  }
  map.addEventListener("input", show);
  map.querySelector(".controls").hidden = false;
  show();
})();
