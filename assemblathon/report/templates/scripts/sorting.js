// Tables that sort by a heading. An order is a heading's data-sort, after a "-" if descending.

const collator = new Intl.Collator("en", { numeric: true });

// Missing values go last, whichever way the rest go.
export function compare(a, b, sign = 1) {
  if (a === null || b === null) return (a === null) - (b === null);
  return sign * (typeof a === "number" ? a - b : collator.compare(a, b));
}

// Calls choose(order) when a heading is chosen. Choosing it again turns the order round.
export function sortable(table, choose) {
  for (const heading of table.tHead.rows[0].cells) {
    heading.addEventListener("click", () => {
      const now = heading.getAttribute("aria-sort");
      const descends = now ? now === "ascending" : heading.dataset.first === "descending";
      choose((descends ? "-" : "") + heading.dataset.sort);
    });
  }
}

// Marks the heading of an order, and gives it with the order's sign; or null if there is none.
export function showOrder(table, order = "") {
  const sign = order.startsWith("-") ? -1 : 1;
  let found = null;
  for (const heading of table.tHead.rows[0].cells) {
    heading.removeAttribute("aria-sort");
    if (heading.dataset.sort !== order.replace(/^-/, "")) continue;
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    found = { heading, sign };
  }
  return found;
}
