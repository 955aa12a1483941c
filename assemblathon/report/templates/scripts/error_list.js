// The list of errors, a page at a time. Its rows are links, and the arrow keys move along them.

import { change, errorName, isPlainClick, link } from "./address.js";
import { byId, element, onClick } from "./dom.js";
import { grouped } from "./format.js";
import { inAssembly, onTruth, showStart } from "./places.js";
import { compare, showOrder, sortable } from "./sorting.js";
import { CONTEXTS, OUTCOMES, SEVERITIES, classOf } from "./vocabulary.js";

const PAGE = 100; // rows; more are slow to lay out at each letter typed
const table = byId("error-table");
const body = table.tBodies[0];
let shown = { errors: null };
let first = 0;

// Names recur, so each is given a number once, and the rows are sorted by those.
function byName(errors, nameOf) {
  const names = [...new Set(errors.map(nameOf))].sort(compare);
  const numbers = new Map(names.map((name, number) => [name, number]));
  return (error) => numbers.get(nameOf(error));
}

export function sorted(errors, order) {
  const { heading, sign } = showOrder(table, order) ?? {};
  if (!heading) return errors;
  const [key, tieBreak = () => 0] = {
    class: () => [byName(errors, (error) => classOf(error.class).label)],
    size: () => [(error) => error.size],
    assembly: () => [byName(errors, (error) => error.record), (error) => error.start],
    truth: () => [
      byName(errors, (e) => (e.left ?? e.right)?.sequence ?? null),
      (e) => (e.left ?? e.right)?.position ?? 0,
    ],
  }[heading.dataset.sort]();
  return errors
    .map((error) => [key(error), tieBreak(error), error])
    .sort((a, b) => compare(a[0], b[0], sign) || sign * (a[1] - b[1]))
    .map((each) => each[2]);
}

// As in A→C, +TT or −A.
export function changeText({ change: alleles }) {
  const [from, to] = alleles?.split(">") ?? [];
  return !alleles ? "" : from === "-" ? ` +${to}` : to === "-" ? ` −${from}` : ` ${from}→${to}`;
}

function addRow(error) {
  const row = element(body, "tr");
  const name = element(row, "td", "", "text");
  element(name, "a", classOf(error.class).label + changeText(error));
  const about = element(name, "small");
  if (shown.address.view === "compare")
    element(about, "span", OUTCOMES[error.outcome].label, `tag ${error.outcome}`);
  if (error.severity?.endsWith("misassembly"))
    element(about, "span", SEVERITIES[error.severity].label, `tag ${error.severity}`);
  about.append(
    [CONTEXTS[error.context]?.label, error.gene && `gene ${error.gene}`]
      .filter(Boolean)
      .join(" · "),
  );
  element(row, "td", error.size === null ? "-" : grouped(error.size));
  showStart(element(row, "td", "", "text"), inAssembly(error));
  const truth = element(row, "td", "", "text");
  for (const place of onTruth(error)) showStart(truth, place);
}

function showPage(from) {
  const { errors } = shown;
  first = from;
  body.replaceChildren();
  errors.slice(first, first + PAGE).forEach(addRow);
  byId("error-box").scrollTop = 0;
  byId("pager").hidden = errors.length <= PAGE;
  byId("page-rows").textContent = `${grouped(first + 1)}–${grouped(first + body.rows.length)}`;
  byId("earlier").disabled = !first;
  byId("later").disabled = first + PAGE >= errors.length;
}

// Only one row is a stop for Tab: the chosen one, or else the first.
function markRows() {
  const { errors, chosen, address } = shown;
  const current = body.rows[errors.indexOf(chosen) - first];
  [...body.rows].forEach((row, number) => {
    const anchor = row.querySelector("a");
    row.classList.toggle("chosen", row === current);
    anchor.setAttribute("aria-current", row === current);
    anchor.href = link(address, { error: errorName(address, errors[first + number]) });
    anchor.tabIndex = row === (current ?? body.rows[0]) ? 0 : -1;
  });
  return current;
}

// Scrolls the list alone, and not the page.
function keepInSight(row) {
  const [box, own] = [byId("error-box"), row].map((each) => each.getBoundingClientRect());
  const top = box.top + table.tHead.offsetHeight;
  byId("error-box").scrollTop += Math.min(0, own.top - top) + Math.max(0, own.bottom - box.bottom);
}

// Calls choose(error, how) when a row is chosen.
export function showList(address, errors, chosen, choose) {
  const [before, hadFocus] = [shown, body.contains(document.activeElement)];
  shown = { address, errors, chosen, choose };
  const index = errors.indexOf(chosen);
  const wanted = index >= 0 ? index - (index % PAGE) : errors === before.errors ? first : 0;
  if (errors !== before.errors || wanted !== first) showPage(wanted);
  const row = markRows();
  if (row) keepInSight(row);
  if (row && hadFocus) row.querySelector("a").focus({ preventScroll: true });
}

const indexOf = (event) => first + event.target.closest("tr").sectionRowIndex;

body.addEventListener("click", (event) => {
  // A drag to select a position is no choice.
  if (
    !isPlainClick(event) ||
    !event.target.closest("tr") ||
    (event.detail && !getSelection().isCollapsed)
  )
    return;
  event.preventDefault();
  shown.choose(shown.errors[indexOf(event)], { reveals: true });
});
body.addEventListener("keydown", (event) => {
  const step = {
    ArrowDown: 1,
    ArrowUp: -1,
    PageDown: 10,
    PageUp: -10,
    Home: -Infinity,
    End: Infinity,
    " ": 0,
  }[event.key];
  if (step === undefined || !isPlainClick(event)) return;
  event.preventDefault();
  const index = Math.max(0, Math.min(shown.errors.length - 1, indexOf(event) + step));
  shown.choose(shown.errors[index], { run: "arrows" });
});
sortable(table, (sort) => change(shown.address, { sort }));
for (const [id, step] of [
  ["earlier", -PAGE],
  ["later", PAGE],
]) {
  onClick(id, () => {
    showPage(first + step);
    markRows();
  });
}
