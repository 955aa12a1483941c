// Drawing the dot plot. A view of it is a centre (x, y), as shares of the axes, and a scale.

import { byId, shape } from "./dom.js";
import { grouped, shortened } from "./format.js";
import { isEdit } from "./places.js";
import { classOf } from "./vocabulary.js";

export const FRAME = { left: 56, top: 8, side: 356 };
const { left, top, side } = FRAME;
const CELL = 4; // marks of one kind that are closer than this would only overlap
const INK = "#1b2733";
const svg = byId("dotplot");

// An edit's other side is just past its own bases, and is not marked.
export const hasTwoSides = (error) =>
  error.otherX !== error.x && (!isEdit(error) || error.severity === "misassembly");

// The part of an axis that is in view, and where a place on it is drawn, from 0 to `side`.
function scaleOf(ruler, centre, scale) {
  const span = ruler.length / scale;
  const low = centre * ruler.length - span / 2;
  return { ruler, low, span, at: (place) => (side * (place - low)) / span };
}

// Within one sequence, positions are that sequence's own.
function ticksOf({ ruler, low, span }, isOwn) {
  const within = ruler.marks.find(([, start, end]) => start <= low + 1 && low + span <= end + 1);
  const origin = isOwn && within ? within[1] : 0;
  const power = 10 ** Math.floor(Math.log10(span / 2));
  const step = Math.max(
    1,
    [1, 2, 5, 10].map((n) => n * power).find((each) => span / each <= 5),
  );
  const [unit, size] = [
    [" Gb", 1e9],
    [" Mb", 1e6],
    [" kb", 1e3],
  ].find(([, n]) => step >= n / 100 && low + span - origin >= n) ?? ["", 1];
  const ticks = [];
  for (
    let tick = Math.floor((low - origin) / step + 1) * step;
    tick + origin <= low + span;
    tick += step
  ) {
    ticks.push([tick + origin, grouped(tick / size) + unit]);
  }
  return { name: within?.[0], ticks };
}

function drawAxes(x, y) {
  const wide = ({ ruler, at }, least) =>
    ruler.marks
      .map(([name, start, end]) => [name, Math.max(0, at(start)), Math.min(side, at(end))])
      .filter(([, from, to]) => to - from > least);
  for (const [, from, to] of wide(y, 6)) {
    shape(svg, "path", {
      d: `M${left},${top + side - from}h${side}M${left},${top + side - to}h${side}`,
      stroke: "#eef1f4",
    });
  }
  const [across, up] = [ticksOf(x, true), ticksOf(y, false)];
  for (const [name, from, to] of wide(x, 3)) {
    shape(svg, "path", { d: `M${left + to},${top}v${side}`, stroke: "#d0d7de" });
    if (across.name || to - from < Math.min(60, 6 * name.length)) continue;
    const label = shortened(name, Math.floor((to - from) / 6));
    shape(
      svg,
      "text",
      { x: left + (from + to) / 2, y: top + side - 5, "text-anchor": "middle" },
      label,
    );
  }
  shape(svg, "rect", {
    x: left,
    y: top,
    width: side,
    height: side,
    fill: "none",
    stroke: "#c3ccd5",
  });
  for (const [tick, label] of across.ticks) {
    shape(svg, "path", { d: `M${left + x.at(tick)},${top + side}v3`, stroke: "#c3ccd5" });
    const at = Math.min(left + x.at(tick), left + side + 7 - 3 * label.length);
    shape(svg, "text", { x: at, y: top + side + 15, "text-anchor": "middle" }, label);
  }
  for (const [tick, label] of up.ticks) {
    shape(
      svg,
      "text",
      {
        x: left - 4,
        y: top + side - y.at(tick) + 3,
        "text-anchor": "end",
        "font-size": label.length > 9 ? 8 : 10,
      },
      label,
    );
  }
  const named = (whole, name) => (name ? `${whole} (${shortened(name, 22)})` : whole);
  const label = `${named("Truth", across.name)} across, ${named("assembly", up.name)} up`;
  shape(svg, "text", { x: left + side / 2, y: top + side + 33, "text-anchor": "middle" }, label);
}

// The part of a line that lies in the frame. Far outside it, a browser's coordinates overflow.
function clipped(x0, y0, x1, y1) {
  let [from, to] = [0, 1];
  for (const [start, length] of [
    [x0, x1 - x0],
    [y0, y1 - y0],
  ]) {
    const [a, b] = [-start / length, (side - start) / length];
    [from, to] = [Math.max(from, Math.min(a, b)), Math.min(to, Math.max(a, b))];
  }
  const point = (along) =>
    `${(left + x0 + along * (x1 - x0)).toFixed(1)},${(top + side - y0 - along * (y1 - y0)).toFixed(1)}`;
  return from <= to ? `M${point(from)}L${point(to)}` : "";
}

function drawLines(lines, x, y) {
  for (const [rises, stroke] of [
    [true, "#0072b2"],
    [false, "#e69f00"],
  ]) {
    const d = lines
      .filter(([x0, , x1]) => x1 > x0 === rises)
      .map(([x0, y0, x1, y1]) => clipped(x.at(x0), y.at(y0), x.at(x1), y.at(y1)))
      .join("");
    shape(svg, "path", { d, stroke, "stroke-width": 1.8, "stroke-linecap": "round" });
  }
}

const isInside = (at) => at >= -0.5 && at <= side + 0.5;

// Gives each mark's error. A join has a mark at both of its sides, the second one hollow.
function drawMarks(errors, x, y) {
  const cells = new Map();
  const add = (error, mark, across, up, isSecond) => {
    const cell =
      ((2 * mark.layer + isSecond) * 1000 + Math.round(across / CELL)) * 1000 +
      Math.round(up / CELL);
    if (isInside(across) && !cells.has(cell))
      cells.set(cell, { error, mark, across, up, isSecond });
  };
  for (const error of errors) {
    const [up, { mark }] = [y.at(error.y), classOf(error.class)];
    if (!isInside(up)) continue;
    add(error, mark, x.at(error.x), up, false);
    if (error.class.endsWith("_join")) add(error, mark, x.at(error.otherX), up, true);
  }
  const group = shape(svg, "g", { id: "marks" });
  return new Map(
    [...cells]
      .sort(([a], [b]) => a - b)
      .map(
        ([
          ,
          {
            error,
            mark: { d, fill },
            across,
            up,
            isSecond,
          },
        ]) => {
          const transform = `translate(${(left + across).toFixed(1)},${(top + side - up).toFixed(1)})`;
          const look = isSecond
            ? { fill: "#fff", stroke: fill }
            : { fill, stroke: "#fff", "stroke-width": 0.5 };
          return [shape(group, "path", { d, transform, ...look }), error];
        },
      ),
  );
}

function drawChosen(error, x, y) {
  const group = shape(svg, "g", {
    id: "chosen-sides",
    stroke: INK,
    fill: "none",
    "pointer-events": "none",
  });
  const up = top + side - y.at(error.y);
  if (!isInside(y.at(error.y))) return;
  shape(group, "path", { d: `M${left},${up}h${side}`, "stroke-dasharray": "2 3", opacity: 0.5 });
  const sides = hasTwoSides(error) ? [error.x, error.otherX] : [error.x];
  sides.forEach((place, number) => {
    if (!isInside(x.at(place))) return;
    const across = left + x.at(place);
    shape(group, "path", {
      d: `M${across},${top}v${side}`,
      "stroke-dasharray": "2 3",
      opacity: 0.5,
    });
    shape(group, "circle", { cx: across, cy: up, r: 8, "stroke-width": 1.5 });
    if (sides.length === 1) return;
    const isLeftmost = place < sides[1 - number];
    const at = {
      x: Math.min(across + (isLeftmost ? -12 : 12), left + side + 3),
      y: up + (up < 24 ? 18 : -8),
      "text-anchor": "middle",
    };
    shape(
      group,
      "text",
      {
        ...at,
        fill: INK,
        stroke: "#fff",
        "stroke-width": 3,
        "paint-order": "stroke",
        "font-weight": 700,
        "font-size": 12,
      },
      number + 1,
    );
  });
}

// Gives a Map from each mark to its error.
export function drawPlot({ truth, records, lines }, view, errors, chosen) {
  const [x, y] = [scaleOf(truth, view.x, view.scale), scaleOf(records, view.y, view.scale)];
  svg.replaceChildren();
  drawAxes(x, y);
  drawLines(lines, x, y);
  const marks = drawMarks(errors, x, y);
  if (chosen) drawChosen(chosen, x, y);
  return marks;
}
