// The standings as tab-separated text, with exact values and no units: to copy, or to save.

import { byId, onClick } from "./dom.js";
import { save } from "./saving.js";

const table = byId("standings");
const headings = [...table.tHead.rows[0].cells];
const isShown = (node) => node.getClientRects().length > 0;
const shownRows = () => [...table.rows].filter(isShown);
const shownColumns = () => headings.filter(isShown).map((heading) => heading.cellIndex);
const hasNames = [...table.querySelectorAll("[data-team]")].some(
  ({ dataset }) => dataset.team !== dataset.name,
);

// A team and its entry's name share a cell of the page, but not of a spreadsheet.
// Headings are given by their keys or by their labels.
function fields(cell, byKey) {
  const { team, name, sort, value = "" } = cell.dataset;
  const both = (pair) => pair.slice(0, 1 + hasNames);
  if (cell.scope !== "col") return cell.matches(".name") ? both([team, name]) : value;
  if (sort === "name") return both(byKey ? ["team", "name"] : [cell.textContent, "Entry"]);
  return byKey ? sort : cell.textContent.replace(/^#$/, "Rank").replaceAll("\u00ad", "");
}

const asText = (lines) => lines.map((line) => `${line.join("\t")}\n`).join("");
const copied = (rows, columns) =>
  asText(rows.map((row) => columns.flatMap((n) => fields(row.cells[n], false))));

// Every metric under its key, and then the ranks.
function wholeTable() {
  const rows = shownRows();
  const ranked = headings.filter(({ cellIndex }) => rows[1]?.cells[cellIndex].querySelector("i"));
  return asText(
    rows.map((row, number) => [
      ...[...row.cells].flatMap((cell) => fields(cell, true)),
      ...ranked.map(({ cellIndex, dataset }) =>
        number ? row.cells[cellIndex].querySelector("i").dataset.rank : `rank_${dataset.key}`,
      ),
    ]),
  );
}

// A selection within one cell, or one that runs on beyond the table, is left to the browser.
function selectedText() {
  const selection = getSelection();
  if (!selection.rangeCount || !isShown(table)) return null;
  if (!table.parentElement.contains(selection.getRangeAt(0).commonAncestorContainer)) return null;
  const isSelected = (node) => selection.containsNode(node, true);
  const rows = shownRows().filter(isSelected);
  const columns = shownColumns().filter((n) => rows.some((row) => isSelected(row.cells[n])));
  return rows.length * columns.length > 1 ? copied(rows, columns) : null;
}

export function setUpTableText() {
  let asked = null;
  document.addEventListener("copy", (event) => {
    const text = asked ?? selectedText();
    if (text === null) return;
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  });
  onClick("copy-table", ({ target }) => {
    asked = copied(shownRows(), shownColumns());
    // Unlike navigator.clipboard, this works on a site that is served without HTTPS.
    target.textContent = document.execCommand("copy") ? "Copied" : "Select the table to copy it";
    asked = null;
    setTimeout(() => {
      target.textContent = "Copy";
    }, 2000);
  });
  onClick("save-table", () => save("standings.tsv", "text/tab-separated-values", wholeTable()));
}
