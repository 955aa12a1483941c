"use strict";
// The standings and the figures. Users' text only ever reaches the page through textContent.

const byId = (id) => document.getElementById(id);
const collator = new Intl.Collator("en", { numeric: true });

// Missing values go last, whichever way the rest go.
function compare(a, b, sign) {
  if (a === null || b === null) return (a === null) - (b === null);
  return sign * (typeof a === "number" ? a - b : collator.compare(a, b));
}

// Calls sort(column, sign) when a heading is chosen. Choosing it again turns the order round.
function sortable(table, sort) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => heading.addEventListener("click", () => {
    const turned = { ascending: "descending", descending: "ascending" };
    const order = turned[heading.getAttribute("aria-sort")] || heading.dataset.first || "ascending";
    headings.forEach((each) => each.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", order);
    sort(column, order === "ascending" ? 1 : -1);
  }));
}

const standings = byId("standings");

sortable(standings, (column, sign) => {
  const key = (row) => {
    const cell = row.cells[column];
    if (cell.tagName === "TH") return cell.textContent;
    return "value" in cell.dataset ? Number(cell.dataset.value) : null;
  };
  for (const body of standings.tBodies) {
    body.append(...[...body.rows].sort((a, b) => compare(key(a), key(b), sign)));
  }
});

byId("team-filter").addEventListener("input", (event) => {
  const wanted = event.target.value.trim().toLowerCase();
  for (const name of standings.querySelectorAll("tbody th")) {
    name.parentElement.hidden = !name.textContent.toLowerCase().includes(wanted);
  }
});

byId("rows").addEventListener("change", (event) => {
  [...standings.tBodies].forEach((body, number) => {
    body.hidden = number !== event.target.selectedIndex;
  });
});

for (const button of byId("views").children) {
  button.addEventListener("click", () => {
    for (const each of byId("views").children) each.setAttribute("aria-pressed", each === button);
    const shown = button.dataset.keys.split(" ").map((key) => `[data-key="${key}"]`);
    byId("columns").textContent = `#ranking [data-key]:not(${shown}) { display: none }`;
  });
}

// On a narrow screen a figure fits the width, and a tap shows it at full size.
for (const image of document.images) {
  image.addEventListener("click", () => image.classList.toggle("enlarged"));
}
