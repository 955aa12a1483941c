// What became of two entries' errors: fixed, new, shared, or in sequence that only one holds.

import { loadMatching, unpack } from "./entries.js";
import { FACETS } from "./filters.js";
import { SHARED, statusesOf } from "./matching.js";
import { OUTCOMES, SEVERITIES } from "./vocabulary.js";

// By status, as in matching.js. A shared error is listed once, as the second entry has it.
const OF_FIRST = ["shared", "fixed", "gone"];
const OF_SECOND = ["shared", "new", "gained"];

// Why two entries' errors cannot be compared, if they cannot.
export function obstacle(first, second) {
  if (first.genome !== second.genome)
    return "These runs are on different genomes, so only their metrics can be compared.";
  if (first === second) return "Choose two different entries.";
  const older = [first, second].find((entry) => entry.list && !entry.matching);
  if (!older) return null;
  return `Too little was kept of ${older.label} to compare its errors. “assemblathon rescore”, or scoring it again, adds the rest.`;
}

export function tallied(errors) {
  const tallies = Object.fromEntries(FACETS.map((facet) => [facet, {}]));
  for (const [facet, counts] of Object.entries(tallies)) {
    for (const error of errors) counts[error[facet]] = (counts[error[facet]] ?? 0) + 1;
  }
  return tallies;
}

function worstFirst(outcomes) {
  const [severities, names] = [SEVERITIES, OUTCOMES].map(Object.keys);
  const buckets = severities.map(() => names.map(() => []));
  for (const [error, outcome] of outcomes)
    buckets[severities.indexOf(error.severity)][names.indexOf(outcome)].push(error);
  return buckets.flat(2);
}

// Gives the listed `errors`, the worst first; a Map of their `outcomes`; the `counts` of each
// outcome; and whether those are exact, or only of what the page lists.
export async function compareErrors(first, second) {
  await Promise.all([first, second].map(loadMatching));
  // report/pairs.py has matched those pairs that a crowded page holds too little of.
  const told = [first.against?.[second.number], second.against?.[first.number]];
  const [ofFirst, ofSecond] = told[0]
    ? await Promise.all(told.map((each) => unpack(each.statuses)))
    : statusesOf(first, second);
  const outcomes = new Map(second.errors.map((error) => [error, OF_SECOND[ofSecond[error.row]]]));
  for (const error of first.errors) {
    if (ofFirst[error.row] !== SHARED) outcomes.set(error, OF_FIRST[ofFirst[error.row]]);
  }
  const counts = { fixed: 0, new: 0, shared: 0, gone: 0, gained: 0 };
  if (told[0]) {
    OF_FIRST.forEach((name, status) => {
      counts[name] = told[0].counts[status];
    });
    OF_SECOND.forEach((name, status) => {
      counts[name] = told[1].counts[status];
    });
  } else {
    for (const outcome of outcomes.values()) counts[outcome]++;
  }
  const isWhole = (entry) => entry.errors.length === entry.total && entry.hasHeld;
  return {
    errors: worstFirst(outcomes),
    outcomes,
    counts,
    isExact: !!told[0] || [first, second].every(isWhole),
  };
}
