// The table of standings: its rows, columns, order and filter.

import { change } from "./address.js";
import { byId } from "./dom.js";
import { compare, showOrder, sortable } from "./sorting.js";

const table = byId("standings");
const rowsAsRanked = [...table.tBodies].map((body) => [...body.rows]);
const columnSets = [...byId("views").children];
let address = { view: "ranking", options: {} };
let sortedBy = "";

function sortRows(order) {
  // A competition's runs come genome by genome, which no column's order gives.
  const { heading, sign } = showOrder(table, order) ?? showOrder(table, "rank");
  if (order === sortedBy) return;
  sortedBy = order;
  const key = (row) => {
    const cell = row.cells[heading.cellIndex];
    if (cell.tagName === "TH") return cell.textContent;
    return "value" in cell.dataset ? Number(cell.dataset.value) : null;
  };
  rowsAsRanked.forEach((rows, number) => {
    table.tBodies[number].append(
      ...(order ? rows.toSorted((a, b) => compare(key(a), key(b), sign)) : rows),
    );
  });
}

export function showStandings(shown) {
  address = shown;
  const { rows, columns, name = "", sort = "" } = address.options;
  const choice = byId("rows");
  choice.selectedIndex = Math.max(
    0,
    [...choice.options].findIndex((each) => each.value === rows),
  );
  [...table.tBodies].forEach((body, number) => {
    body.hidden = number !== choice.selectedIndex;
  });

  const set = columnSets.find((each) => each.textContent === columns) ?? columnSets[0];
  for (const each of columnSets) each.setAttribute("aria-pressed", each === set);
  const keys = set.dataset.keys.split(" ").map((key) => `[data-key="${key}"]`);
  const rule = `#ranking [data-key]:not(${keys}) { display: none }`;
  if (byId("columns").textContent !== rule) byId("columns").textContent = rule;

  byId("team-filter").value = name;
  for (const row of rowsAsRanked.flat()) {
    row.hidden = !row.cells[1].textContent.toLowerCase().includes(name.trim().toLowerCase());
  }
  sortRows(sort);
}

sortable(table, (sort) => change(address, { sort }));
byId("team-filter").addEventListener("input", ({ target }) =>
  change(address, { name: target.value }, "name"),
);
byId("rows").addEventListener("change", ({ target }) =>
  change(address, { rows: target.selectedIndex && target.value }),
);
for (const set of columnSets) {
  set.addEventListener("click", () =>
    change(address, { columns: set !== columnSets[0] && set.textContent }),
  );
}
