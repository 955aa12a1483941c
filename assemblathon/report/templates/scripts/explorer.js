// A set of errors, of one entry or of a comparison: its filters, list, dot plot and chosen error.

import { change, errorName } from "./address.js";
import { byId, onClick, say } from "./dom.js";
import { showList, sorted } from "./error_list.js";
import { showError } from "./error_view.js";
import { FILTERS, filtered, showFilters } from "./filters.js";
import { counted, grouped } from "./format.js";
import { showPlot, zoomFollowing } from "./zoom.js";

let shown = {};

export const revealError = () => byId("error-view").scrollIntoView({ block: "nearest" });

async function choose(error, { run = null, reveals = false } = {}) {
  await change(
    shown.address,
    { error: errorName(shown.address, error), zoom: zoomFollowing(error) },
    run,
  );
  if (reveals) revealError();
}

function countText(matching, { errors, total }) {
  if (!total) return "No errors.";
  const listed = counted(errors.length, "error");
  const text =
    matching.length === errors.length
      ? `${listed}.`
      : `${grouped(matching.length)} of ${listed} match.`;
  return total > errors.length
    ? `${text} This page lists only the largest of each class, of ${grouped(total)} in all.`
    : text;
}

// A subject has a `title`; the listed `errors`, of a `total`; their `tallies`; the `entry` to plot
// when no error is chosen; and occurrences(error), in a comparison, the error in each entry.
export async function explore(address, subject) {
  const { options } = address;
  const settings = JSON.stringify([...FILTERS, "sort"].map((name) => options[name]));
  const isSame = subject.errors === shown.subject?.errors && settings === shown.settings;
  const matching = isSame
    ? shown.matching
    : sorted(filtered(subject.errors, options), options.sort);
  const chosen = options.error
    ? subject.errors.find((error) => errorName(address, error) === options.error)
    : undefined;
  shown = { address, subject, settings, matching, chosen };

  byId("errors").hidden = false;
  byId("errors-title").textContent = subject.title;
  if (options.error && !chosen) say("problem", `This list has no error ${options.error}.`);
  showFilters(address, subject.tallies, subject.entry.contexts);
  byId("error-controls").hidden = byId("error-box").hidden = !subject.total;
  byId("error-count").textContent = countText(matching, subject);
  showList(address, matching, chosen, choose);
  showPlot(address, chosen?.entry ?? subject.entry, matching, chosen, choose);
  const index = matching.indexOf(chosen);
  byId("previous-error").disabled = index <= 0;
  byId("next-error").disabled = index + 1 >= matching.length;
  await showError(chosen, chosen ? subject.occurrences(chosen) : []);
}

function close() {
  if (!shown.chosen) return;
  byId("error-table").querySelector(".chosen a")?.focus();
  change(shown.address, { error: null });
}

for (const [id, step] of [
  ["previous-error", -1],
  ["next-error", 1],
]) {
  onClick(id, () =>
    choose(shown.matching[shown.matching.indexOf(shown.chosen) + step], { run: "steps" }),
  );
}
onClick("close-error", close);
byId("errors").addEventListener(
  "keydown",
  (event) => event.key === "Escape" && !event.target.matches("input") && close(),
);
