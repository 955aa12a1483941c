// Two entries: what changed from the first to the second.

import { change, go, link } from "./address.js";
import { showChanges } from "./changes.js";
import { byId, element, onClick, refill, say } from "./dom.js";
import { KEYS, entryOf } from "./entries.js";
import { grouped } from "./format.js";
import { idOf } from "./matching.js";
import { compareErrors, obstacle, tallied } from "./outcomes.js";
import { OUTCOMES } from "./vocabulary.js";

const INEXACT =
  "These counts are not exact. This page has room for only part of these entries' errors, " +
  "so a shared error may seem fixed or new. “assemblathon compare” counts them all.";
let address = null;
let last = {}; // comparing takes a moment, so the last pair's result is kept

// By default an entry is set against the best other one on its genome.
function pairOf([firstKey, secondKey]) {
  const first = entryOf(firstKey ?? KEYS[0]);
  const others = KEYS.filter((key) => key !== first.key);
  const rival = () => others.find((key) => entryOf(key).genome === first.genome) ?? others[0];
  return [first, entryOf(secondKey ?? rival())];
}

function showOutcomes(counts, isExact) {
  refill(byId("outcomes"), (button) => {
    for (const [name, count] of Object.entries(counts)) {
      const { label, meaning, isRare } = OUTCOMES[name];
      const isPressed = address.options.show === name;
      if (isRare && !count && !isPressed) continue;
      const choose = () => change(address, { show: !isPressed && name, error: null });
      const card = button(name, isPressed, choose, `card ${name}`);
      element(card, "b", grouped(count));
      element(card, "span", ` ${label.toLowerCase()}${isExact ? "" : ", of those listed"}`);
      element(card, "small", meaning);
    }
  });
}

// An error as each entry that has it lists it.
function occurrences(error, first) {
  if (error.outcome !== "shared") return [error];
  const same = first.errors.find((each) => idOf(each) === idOf(error));
  const respelt = () => first.errors.find((each) => each.cluster && each.cluster === error.cluster);
  return [same ?? respelt(), error].filter(Boolean);
}

function subjectOf(first, second, { errors, outcomes, counts }, show) {
  for (const [error, outcome] of outcomes) error.outcome = outcome;
  if (!last.subjects.has(show)) {
    const own = show ? errors.filter((error) => error.outcome === show) : errors;
    last.subjects.set(show, {
      title: show ? OUTCOMES[show].title : "The errors of both",
      errors: own,
      total: show ? counts[show] : Object.values(counts).reduce((a, b) => a + b),
      tallies: tallied(own),
      entry: ["fixed", "gone"].includes(show) ? first : second,
      occurrences: (error) => occurrences(error, first),
    });
  }
  return last.subjects.get(show);
}

// Gives the pair's name, and what explorer.js needs of their errors, if those can be compared.
export async function showComparison(shown) {
  const [first, second] = pairOf(shown.keys);
  const name = `${first.label} → ${second.label}`;
  address = Object.assign(shown, { keys: [first.key, second.key] });
  [byId("first").value, byId("second").value] = address.keys;
  byId("swap").href = link({ view: "compare", keys: [second.key, first.key] });
  const failed = [first, second].find((entry) => entry.failure);
  byId("changes-card").hidden = !!failed;
  const verdict = !failed && showChanges(first, second, address.options.metrics === "all");
  say("verdict", verdict);
  const why = failed ? `${failed.label} gave no assembly.` : obstacle(first, second);
  if (last.first !== first || last.second !== second) {
    const canCompare = !why && first.list && second.list;
    last = {
      first,
      second,
      result: canCompare && compareErrors(first, second),
      subjects: new Map(),
    };
    say("compare-note", why);
    showOutcomes({});
  }
  const result = await last.result;
  if (!result || address !== shown) return { name };
  showOutcomes(result.counts, result.isExact);
  const [fixed, added, shared] = Object.values(result.counts).map(grouped);
  if (result.isExact)
    say("verdict", `${verdict} Errors: ${fixed} fixed, ${added} new and ${shared} shared.`);
  else say("compare-note", INEXACT);
  const show = Object.hasOwn(OUTCOMES, address.options.show) ? address.options.show : null;
  return { name, subject: subjectOf(first, second, result, show) };
}

for (const id of ["first", "second"]) {
  byId(id).append(...[...byId("entry-choice").options].map((option) => option.cloneNode(true)));
  byId(id).addEventListener("change", () =>
    go(link({ view: "compare", keys: [byId("first").value, byId("second").value] })),
  );
}
onClick("more-changes", () =>
  change(address, { metrics: address.options.metrics !== "all" && "all" }),
);
