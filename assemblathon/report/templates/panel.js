// One entry's panel: its ranked values, a dot plot, and a list of errors that filters both.

const JOIN = ["#d55e00", "M-4,-3h8l-4,7z"];
const INDEL = ["#3b4855", "M-2.5,-2.5h5v5h-5z"];
const CLASSES = {
  intra_join: ["Join within a chromosome", ...JOIN],
  inter_join: ["Join between chromosomes", ...JOIN],
  contamination_join: ["Join to contamination", ...JOIN],
  insertion: ["Insertion", ...INDEL],
  deletion: ["Deletion", ...INDEL],
  insertion_deletion: ["Insertion with deletion", ...INDEL],
  hanging_insert: ["Hanging insert", ...INDEL],
  switch: ["Haplotype switch", "#cc79a7", "M0,-4l4,4l-4,4l-4,-4z"],
  scaffold_gap: ["Misassembly with Ns", ...INDEL],
  hanging_gap: ["Hanging insert with Ns", ...INDEL],
  uncalled: ["Uncalled", "#8c8c8c", "M-2,0a2,2 0 1,0 4,0a2,2 0 1,0 -4,0"],
  substitution: ["Substitution", "#009e73", "M-2,0a2,2 0 1,0 4,0a2,2 0 1,0 -4,0"],
};
const PAGE = 200;
const PLOT = { left: 52, top: 8, side: 360 };
const state = { data: null, errors: [], classes: new Set(), limit: PAGE, order: null };
const grouped = (number) => number.toLocaleString("en");
const classOf = (name) => CLASSES[name] || [name, ...INDEL];

function element(parent, tag, text = "", className = "") {
  const made = parent.appendChild(document.createElement(tag));
  return Object.assign(made, { textContent: text, className });
}

function shape(parent, tag, attributes, text = "") {
  const made = parent.appendChild(document.createElementNS(byId("dotplot").namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return Object.assign(made, { textContent: text });
}

function readErrors(columns) {
  return columns.class.map((kind, row) => {
    const at = (name) => columns[name][row];
    const sides = ["left", "right"].filter((side) => at(`${side}_sequence`) !== null);
    const truth = sides.map((side) => {
      const [source, sequence] = [at(`${side}_source`), at(`${side}_sequence`)];
      const named = sequence.startsWith(source) ? sequence : `${source} ${sequence}`;
      return `${named}:${grouped(at(`${side}_position`) + 1)}`;
    }).join("\n");
    // A junction with no bases of its own lies between two bases.
    const [first, last] = [grouped(at("start") + 1), grouped(at("end"))];
    const span = at("start") === at("end") ? `${last}|${first}` : first === last ? first : `${first}–${last}`;
    const label = classOf(kind)[0] + (at("change") ? ` ${at("change").replace(">", "→")}` : "");
    const assembly = `${at("record")}:${span}`;
    const keys = [label, at("size"), `${at("record")} ${at("start")}`, at("x")];
    const text = `${assembly} ${truth}`.toLowerCase();
    return { kind, label, size: at("size"), assembly, truth, keys, text, x: at("x"), y: at("y") };
  });
}

const across = (x) => (PLOT.left + (PLOT.side * x) / state.data.truth.length).toFixed(1);
const up = (y) => (PLOT.top + PLOT.side * (1 - y / state.data.records.length)).toFixed(1);

function roundTicks(length) {
  const power = 10 ** Math.floor(Math.log10(length / 2));
  const step = [1, 2, 5, 10].map((n) => n * power).find((each) => length / each <= 5);
  const [unit, size] = [["Gb", 1e9], ["Mb", 1e6], ["kb", 1e3]].find(([, n]) => length >= n) || ["bp", 1];
  const ticks = Array.from({ length: Math.floor(length / step) }, (_, n) => (n + 1) * step);
  return ticks.map((tick) => [tick, `${+(tick / size).toFixed(2)} ${unit}`]);
}

function drawPlot() {
  const svg = byId("dotplot");
  const { truth, records, lines } = state.data;
  const { left, top, side } = PLOT;
  svg.replaceChildren();
  for (const [, start, end] of records.marks.filter(([, s, e]) => e - s > records.length / 60)) {
    shape(svg, "path", { d: `M${left},${up(start)}h${side}M${left},${up(end)}h${side}`, stroke: "#eef1f4" });
  }
  for (const [name, start, end] of truth.marks.filter(([, s, e]) => e - s > truth.length / 100)) {
    shape(svg, "path", { d: `M${across(end)},${top}v${side}`, stroke: "#d0d7de" });
    if (across(end) - across(start) > 6 * name.length) {
      shape(svg, "text", { x: across((start + end) / 2), y: top + side - 5, "text-anchor": "middle" }, name);
    }
  }
  shape(svg, "rect", { x: left, y: top, width: side, height: side, fill: "none", stroke: "#c3ccd5" });
  for (const [tick, label] of roundTicks(truth.length)) {
    shape(svg, "text", { x: Math.min(across(tick), 398), y: top + side + 15, "text-anchor": "middle" }, label);
  }
  for (const [tick, label] of roundTicks(records.length)) {
    shape(svg, "text", { x: left - 5, y: +up(tick) + 3, "text-anchor": "end" }, label);
  }
  shape(svg, "text", { x: left + side / 2, y: top + side + 34, "text-anchor": "middle" }, "Truth across, assembly up; orange lines are on the other strand");
  for (const [rising, stroke] of [[true, "#0072b2"], [false, "#e69f00"]]) {
    const own = lines.filter(([x0, , x1]) => x1 > x0 === rising);
    const d = own.map(([x0, y0, x1, y1]) => `M${across(x0)},${up(y0)}L${across(x1)},${up(y1)}`).join("");
    shape(svg, "path", { d, stroke, "stroke-width": 1.8, "stroke-linecap": "round" });
  }
  shape(svg, "g", { id: "marks" });
  shape(svg, "path", { id: "cross", stroke: "#1b2733", "stroke-dasharray": "3 3" });
}

function drawMarks(errors) {
  const seen = new Set();
  byId("marks").replaceChildren();
  byId("cross").removeAttribute("d");
  for (const error of errors) {
    const [, fill, d] = classOf(error.kind);
    const cell = `${fill}${Math.round(across(error.x) / 4)},${Math.round(up(error.y) / 4)}`;
    if (seen.has(cell)) continue;
    seen.add(cell);
    const transform = `translate(${across(error.x)},${up(error.y)})`;
    const mark = shape(byId("marks"), "path", { d, fill, transform, stroke: "#fff", "stroke-width": 0.5 });
    shape(mark, "title", {}, `${error.label}\n${error.assembly}`);
    if (fill !== JOIN[0]) byId("marks").prepend(mark);
  }
}

function listErrors() {
  const wanted = byId("error-filter").value.trim().toLowerCase();
  const least = Number(byId("error-size").value);
  const errors = state.errors.filter((error) => error.text.includes(wanted)
    && (!state.classes.size || state.classes.has(error.kind)) && (error.size ?? Infinity) >= least);
  if (state.order) {
    const [column, sign] = state.order;
    errors.sort((a, b) => compare(a.keys[column], b.keys[column], sign));
  }
  const body = byId("error-table").tBodies[0];
  body.replaceChildren();
  for (const error of errors.slice(0, state.limit)) {
    const row = element(body, "tr");
    element(row, "td", error.label, "text");
    element(row, "td", error.size === null ? "-" : grouped(error.size));
    element(row, "td", error.assembly, "text");
    element(row, "td", error.truth, "text");
    row.addEventListener("click", () => {
      for (const each of body.rows) each.classList.toggle("chosen", each === row);
      const { left, top, side } = PLOT;
      byId("cross").setAttribute("d", `M${across(error.x)},${top}v${side}M${left},${up(error.y)}h${side}`);
    });
  }
  const total = Object.values(state.data.counts).reduce((sum, count) => sum + count, 0);
  const part = ` This page holds only the largest of each class, of ${grouped(total)} in all.`;
  byId("error-count").textContent = !total ? "No errors."
    : `${grouped(errors.length)} of ${grouped(state.errors.length)} errors match.${total > state.errors.length ? part : ""}`;
  byId("error-controls").hidden = byId("error-box").hidden = !total;
  byId("more").hidden = errors.length <= state.limit;
  drawMarks(errors);
}

function showClasses(counts) {
  byId("classes").replaceChildren();
  for (const kind of new Set([...Object.keys(CLASSES), ...Object.keys(counts)])) {
    if (!counts[kind]) continue;
    const [label, fill, d] = classOf(kind);
    const chip = element(byId("classes"), "button");
    shape(shape(chip, "svg", { viewBox: "-4 -4 8 8" }), "path", { d, fill });
    chip.append(`${label} `);
    element(chip, "b", grouped(counts[kind]));
    chip.setAttribute("aria-pressed", false);
    chip.addEventListener("click", () => {
      if (!state.classes.delete(kind)) state.classes.add(kind);
      chip.setAttribute("aria-pressed", state.classes.has(kind));
      listErrors();
    });
  }
}

function showValues({ tiles = {}, ranks, values }) {
  byId("tiles").replaceChildren();
  for (const [key, value] of Object.entries(tiles)) {
    const heading = standings.querySelector(`th[data-key="${key}"]`);
    const tile = element(byId("tiles"), "div", "", "card");
    tile.title = heading.title;
    element(tile, "small", heading.textContent);
    element(tile, "b", value);
    if (byId("entry").length > 1) element(tile, "small", `rank ${ranks[key]}`);
  }
  byId("all-values").hidden = !values;
  for (const list of values ? byId("all-values").querySelectorAll("dl") : []) {
    const cells = [...list.querySelectorAll("[data-key]")];
    for (const cell of cells) {
      cell.textContent = values[cell.dataset.key] ?? "";
      cell.hidden = cell.previousElementSibling.hidden = !cell.textContent;
    }
    list.hidden = cells.every((cell) => cell.hidden);
  }
}

function showEntry(number) {
  const data = JSON.parse(byId(`panel-${number}`).textContent);
  byId("entry").value = number;
  byId("failure").hidden = !data.failure;
  byId("failure-reason").textContent = data.failure ?? "";
  byId("failure-log").textContent = data.log || "(empty)";
  showValues(data);
  byId("errors").hidden = !data.errors;
  if (!data.errors) return;
  Object.assign(state, { data, errors: readErrors(data.errors), classes: new Set(), limit: PAGE });
  showClasses(data.counts);
  drawPlot();
  listErrors();
}

sortable(byId("error-table"), (column, sign) => {
  state.order = [column, sign];
  listErrors();
});
byId("error-filter").addEventListener("input", listErrors);
byId("error-size").addEventListener("input", listErrors);
byId("more").addEventListener("click", () => {
  state.limit += 5 * PAGE;
  listErrors();
});
byId("entry").addEventListener("change", (event) => showEntry(event.target.value));
standings.addEventListener("click", (event) => {
  if ("entry" in event.target.dataset) showEntry(event.target.dataset.entry);
});
showEntry(standings.querySelector("[data-entry]").dataset.entry);
