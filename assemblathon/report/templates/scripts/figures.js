// The figures that were drawn with the page: enlarging one, and saving it.

import { saveTitledSvg } from "./saving.js";

function drawingOf(image) {
  const bytes = Uint8Array.from(atob(image.src.split(",")[1]), (letter) => letter.charCodeAt(0));
  return new DOMParser().parseFromString(new TextDecoder().decode(bytes), "image/svg+xml")
    .documentElement;
}

export function setUpFigures() {
  for (const figure of document.querySelectorAll("figure")) {
    const image = figure.querySelector("img");
    // On a narrow screen a figure fits the width, and a tap shows it at full size.
    image.addEventListener("click", () => image.classList.toggle("enlarged"));
    figure.querySelector("button").addEventListener("click", () => {
      const caption = figure.querySelector("figcaption p").textContent;
      saveTitledSvg(figure.id.replace("figure-", ""), drawingOf(image), image.alt, caption);
    });
  }
}
