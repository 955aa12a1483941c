// Moving about the dot plot, by buttons, keys and the mouse. The view is the address's `zoom`.

import { change } from "./address.js";
import { byId, onClick, shape } from "./dom.js";
import { FRAME, drawPlot, hasTwoSides } from "./dotplot.js";
import { saveTitledSvg } from "./saving.js";

const STEP = 3;
const LEAST_SPAN = 50; // times the tolerance of the lines, which then shows as 2% of the frame
const COARSE_TOLERANCE = 1 / 2000; // of the axis, where a plot states none
const NEAR = 5000; // bases across the frame, round one side of an error
const LEAST_DRAG = 0.02; // of the frame; less is a click
const svg = byId("dotplot");
let shown = null;

const clamped = (value, low, high) => Math.max(low, Math.min(high, value));

function fitted(plot, x, y, scale) {
  const most =
    plot.truth.length / (LEAST_SPAN * (plot.tolerance ?? COARSE_TOLERANCE * plot.truth.length));
  scale = clamped(scale || 1, 1, Math.max(most, 1));
  const inside = (centre) =>
    clamped(Number.isFinite(centre) ? centre : 0.5, 0.5 / scale, 1 - 0.5 / scale);
  return { x: inside(x), y: inside(y), scale };
}

function zoomText(plot, ...wanted) {
  const { x, y, scale } = fitted(plot, ...wanted);
  const digits = 3 + Math.ceil(Math.log10(scale));
  return scale > 1.01
    ? [+x.toFixed(digits), +y.toFixed(digits), +scale.toPrecision(3)].join(",")
    : null;
}

const centreOn = ({ entry: { plot }, y }, x) => [x / plot.truth.length, y / plot.records.length];
const zoomTo = (x, y, scale, run = null) =>
  change(shown.address, { zoom: zoomText(shown.entry.plot, x, y, scale) }, run);

// The `zoom` that keeps the scale, and has a newly chosen error in view.
export function zoomFollowing(error) {
  const { view, entry } = shown;
  const [x, y] = centreOn(error, error.x);
  const isInView =
    error.entry === entry &&
    Math.max(Math.abs(x - view.x), Math.abs(y - view.y)) < 0.48 / view.scale;
  return isInView ? shown.address.options.zoom : zoomText(error.entry.plot, x, y, view.scale);
}

function zoomBy(factor) {
  const { view, chosen } = shown;
  const centre =
    factor > 1 && chosen && view.scale === 1 ? centreOn(chosen, chosen.x) : [view.x, view.y];
  zoomTo(...centre, view.scale * factor, "zoom");
}

function zoomBetween(one, other) {
  const span = Math.max(NEAR, 1.5 * Math.abs(other - one));
  zoomTo(...centreOn(shown.chosen, (one + other) / 2), shown.entry.plot.truth.length / span);
}

// Calls choose(error, how) when a mark is chosen.
export function showPlot(address, entry, errors, chosen, choose) {
  const [x, y, scale] = (address.options.zoom ?? "").split(",").map(Number);
  const view = fitted(entry.plot, x, y, scale);
  const marks = drawPlot(
    entry.plot,
    view,
    errors.filter((error) => error.entry === entry),
    chosen,
  );
  shown = { address, entry, chosen, choose, view, marks };
  byId("plot-title").textContent = address.view === "compare" ? entry.label : "Against the truth";
  byId("zoom-whole").disabled = byId("zoom-out").disabled = view.scale === 1;
  byId("zoom-error").hidden = !chosen;
  byId("zoom-first").hidden = byId("zoom-second").hidden = !chosen || !hasTwoSides(chosen);
  byId("zoom-error").textContent = byId("zoom-first").hidden ? "To the error" : "Both sides";
}

// The pointer's place in the frame, from 0 to 1, across and up.
function pointed({ clientX, clientY }) {
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
  return [
    clamped((x - FRAME.left) / FRAME.side, 0, 1),
    clamped(1 - (y - FRAME.top) / FRAME.side, 0, 1),
  ];
}

function zoomInFrame(across, up, factor) {
  const { x, y, scale } = shown.view;
  zoomTo(x + (across - 0.5) / scale, y + (up - 0.5) / scale, scale * factor);
}

// A drag with the mouse draws a box to zoom to. A finger scrolls the page instead.
svg.addEventListener("mousedown", (down) => {
  if (down.button) return;
  const [x0, y0] = pointed(down);
  const box = shape(svg, "rect", {
    fill: "#0072b222",
    stroke: "#0072b2",
    "pointer-events": "none",
  });
  const drag = new AbortController();
  addEventListener(
    "mousemove",
    (event) => {
      const [x1, y1] = pointed(event);
      const { left, top, side } = FRAME;
      const corner = { x: left + side * Math.min(x0, x1), y: top + side * (1 - Math.max(y0, y1)) };
      const size = { width: side * Math.abs(x1 - x0), height: side * Math.abs(y1 - y0) };
      for (const [name, value] of Object.entries({ ...corner, ...size }))
        box.setAttribute(name, value);
    },
    drag,
  );
  addEventListener(
    "mouseup",
    (event) => {
      const [x1, y1] = pointed(event);
      const size = Math.max(Math.abs(x1 - x0), Math.abs(y1 - y0));
      drag.abort();
      box.remove();
      if (size > LEAST_DRAG) zoomInFrame((x0 + x1) / 2, (y0 + y1) / 2, 1 / size);
      else if (shown.marks.has(down.target))
        shown.choose(shown.marks.get(down.target), { reveals: true });
    },
    drag,
  );
});
svg.addEventListener("dblclick", (event) => zoomInFrame(...pointed(event), STEP));
svg.addEventListener("keydown", (event) => {
  const { x, y, scale } = shown.view;
  const factor = { "+": STEP, "=": STEP, "-": 1 / STEP }[event.key];
  const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[
    event.key
  ];
  if (event.ctrlKey || event.metaKey || event.altKey || !(factor || (move && scale > 1))) return;
  event.preventDefault();
  if (factor) zoomBy(factor);
  else zoomTo(x + move[0] / (4 * scale), y + move[1] / (4 * scale), scale, "zoom");
});
onClick("zoom-in", () => zoomBy(STEP));
onClick("zoom-out", () => zoomBy(1 / STEP));
onClick("zoom-whole", () => zoomTo(0.5, 0.5, 1));
onClick("zoom-error", () =>
  zoomBetween(shown.chosen.x, hasTwoSides(shown.chosen) ? shown.chosen.otherX : shown.chosen.x),
);
onClick("zoom-first", () => zoomBetween(shown.chosen.x, shown.chosen.x));
onClick("zoom-second", () => zoomBetween(shown.chosen.otherX, shown.chosen.otherX));
onClick("save-plot", () =>
  saveTitledSvg(
    "dotplot",
    svg,
    `${shown.entry.label} against the truth`,
    byId("plot-caption").textContent,
  ),
);
