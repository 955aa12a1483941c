// Two entries: what changed from the first to the second.

import { change, go, link } from "./address.js";
import { showChanges } from "./changes.js";
import { byId, element, onClick, refill, say } from "./dom.js";
import { KEYS, entryOf } from "./entries.js";
import { counted, grouped } from "./format.js";
import { compareErrors, obstacle, tallied } from "./outcomes.js";
import { OUTCOMES } from "./vocabulary.js";

let address = null;
let last = {}; // comparing takes a moment, so the last pair's result is kept

// By default an entry is set against the best other one on its genome.
function pairOf([firstKey, secondKey]) {
  const first = entryOf(firstKey ?? KEYS[0]);
  const others = KEYS.filter((key) => key !== first.key);
  return [
    first,
    entryOf(
      secondKey ??
        others.find((key) => entryOf(key).genome === first.genome) ??
        others[0] ??
        first.key,
    ),
  ];
}

function showOutcomes(first, second, counts, isExact) {
  const meanings = {
    fixed: `only in ${first.label}`,
    new: `only in ${second.label}`,
    shared: "in both",
  };
  refill(byId("outcomes"), (button) => {
    for (const [name, meaning] of Object.entries(counts ? meanings : {})) {
      const isPressed = address.options.show === name;
      const card = button(
        name,
        isPressed,
        () => change(address, { show: !isPressed && name, error: null }),
        `card ${name}`,
      );
      element(card, "b", grouped(counts[name]));
      element(
        card,
        "span",
        ` ${OUTCOMES[name].toLowerCase()}${isExact ? "" : ", of those listed"}`,
      );
      element(card, "small", meaning);
    }
  });
}

function subjectOf(first, second, { errors, outcomes, counts, subjects }, show) {
  for (const [error, outcome] of outcomes) error.outcome = outcome;
  if (!subjects.has(show)) {
    const own = show ? errors.filter((error) => error.outcome === show) : errors;
    subjects.set(show, {
      title: show ? `${OUTCOMES[show]} errors` : "The errors of both",
      errors: own,
      total: show ? counts[show] : counts.fixed + counts.new + counts.shared,
      tallies: tallied(own),
      entry: show === "fixed" ? first : second,
      holders: ({ outcome }) =>
        ({ fixed: [first], new: [second], shared: [...new Set([first, second])] })[outcome],
    });
  }
  return subjects.get(show);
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
  const why = failed
    ? `${failed.label} gave no assembly, so there is nothing to compare.`
    : obstacle(first, second);
  const isKnown = last.first === first && last.second === second;
  if (!isKnown || why) {
    say("compare-note", why);
    showOutcomes(first, second, null);
  }
  if (why || !first.list || !second.list) {
    last = {};
    return { name };
  }
  if (!isKnown)
    last = {
      first,
      second,
      result: compareErrors(first, second).then((result) => ({ ...result, subjects: new Map() })),
    };
  const result = await last.result;
  if (address !== shown) return { name };
  showOutcomes(first, second, result.counts, result.isExact);
  const { fixed, new: added, shared } = result.counts;
  if (result.isExact)
    say(
      "verdict",
      `${verdict} Errors: ${grouped(fixed)} fixed, ${grouped(added)} new and ${grouped(shared)} shared.`,
    );
  const listed = `${grouped(first.errors.length)} of ${counted(first.total, "error")}, and ${grouped(second.errors.length)} of ${grouped(second.total)}`;
  say(
    "compare-note",
    !result.isExact &&
      `These counts are not exact. This page lists only ${listed}, so a shared error may seem fixed or new. “assemblathon compare” counts them all.`,
  );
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
