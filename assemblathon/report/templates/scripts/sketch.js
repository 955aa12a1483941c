// A drawing of two places on the truth, the repeat that they share, and the record's way across.

import { byId, shape } from "./dom.js";
import { counted, percent } from "./format.js";

const [LEFT, RIGHT, UPPER, LOWER] = [44, 412, 34, 84];
const REPEAT = { from: 150, width: 156 };

// It is not to scale. With no `error` there is no drawing.
export function showSketch(error) {
  const svg = byId("sketch");
  svg.replaceChildren();
  svg.toggleAttribute("hidden", !error);
  if (!error) return;
  const label = `${counted(error.repeatLength, "base")}, ${percent(error.repeatIdentity)} identical`;
  const cut = REPEAT.from + REPEAT.width * ((error.repeatBefore ?? 0) / error.repeatLength);
  svg.setAttribute("aria-label", `The record crosses between two copies of a repeat of ${label}`);
  shape(svg, "rect", {
    x: REPEAT.from,
    y: UPPER,
    width: REPEAT.width,
    height: LOWER - UPPER,
    fill: "#e6f5ef",
  });
  [UPPER, LOWER].forEach((y, number) => {
    shape(svg, "text", { x: 0, y: y + 4, "font-weight": 600 }, `Side ${number + 1}`);
    shape(svg, "path", { d: `M${LEFT},${y}H${RIGHT}`, stroke: "#c3ccd5", "stroke-width": 3 });
    shape(svg, "rect", {
      x: REPEAT.from,
      y: y - 8,
      width: REPEAT.width,
      height: 16,
      rx: 3,
      fill: "#9ad8c2",
    });
  });
  shape(svg, "path", {
    d: `M${LEFT},${UPPER}H${cut}V${LOWER}H${RIGHT - 8}`,
    fill: "none",
    stroke: "#0072b2",
    "stroke-width": 3,
    "stroke-linejoin": "round",
  });
  shape(svg, "path", { d: `M${RIGHT + 2},${LOWER}l-12,-6v12z`, fill: "#0072b2" });
  shape(svg, "text", { x: LEFT, y: UPPER - 8, fill: "#0072b2" }, "the record");
  shape(
    svg,
    "text",
    { x: REPEAT.from + REPEAT.width / 2, y: UPPER - 15, "text-anchor": "middle", fill: "#0b6b4f" },
    label,
  );
}
