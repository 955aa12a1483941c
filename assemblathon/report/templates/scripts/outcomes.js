// Which of two entries' errors are fixed, new and shared. One error has one id in any assembly.

import { holdersOf, loadErrors } from "./entries.js";
import { FACETS } from "./filters.js";
import { SEVERITIES } from "./vocabulary.js";

const SEVERITY_ORDER = Object.fromEntries(
  Object.keys(SEVERITIES).map((name, number) => [name, number]),
);

// Why two entries' errors cannot be compared, if they cannot.
export function obstacle(first, second) {
  if (first.genome !== second.genome)
    return "These runs are on different genomes, so only their metrics can be compared.";
  const older = [first, second].find((entry) => entry.list && !entry.hasIds);
  return older
    ? `An older release scored ${older.label}, and gave its errors no ids. “assemblathon rescore” lets them be compared.`
    : null;
}

// A test of whether `other` has an error of `entry`, whether it lists it or not.
async function heldBy(entry, other) {
  if (entry.holders) {
    const [words, bit] = [await holdersOf(entry), 1n << BigInt(other.number)];
    return (error) => (words[error.row] & bit) !== 0n;
  }
  const ids = new Set(other.errors.map((error) => error.id));
  return (error) => ids.has(error.id);
}

export function tallied(errors) {
  const tallies = Object.fromEntries(FACETS.map((facet) => [facet, {}]));
  for (const facet of FACETS) {
    for (const error of errors)
      tallies[facet][error[facet]] = (tallies[facet][error[facet]] ?? 0) + 1;
  }
  return tallies;
}

// Gives the listed `errors`, each with its `outcome` set, the worst first; the `counts` of each
// outcome; and whether those are exact, or only of what the page lists.
export async function compareErrors(first, second) {
  await Promise.all([first, second].map(loadErrors));
  const [stays, wasThere] = await Promise.all([heldBy(first, second), heldBy(second, first)]);
  const inSecond = new Set(second.errors.map((error) => error.id));
  const others = first.errors.filter((error) => !inSecond.has(error.id));
  const outcomes = new Map([
    ...second.errors.map((error) => [error, wasThere(error) ? "shared" : "new"]),
    ...others.map((error) => [error, stays(error) ? "shared" : "fixed"]),
  ]);
  const order = (error) =>
    3 * SEVERITY_ORDER[error.severity] + ["new", "fixed", "shared"].indexOf(outcomes.get(error));
  const errors = [...outcomes.keys()]
    .map((error) => [order(error), error])
    .sort((a, b) => a[0] - b[0])
    .map(([, error]) => error);
  const isExact =
    !!first.shared || [first, second].every((entry) => entry.errors.length === entry.total);
  const counts = { fixed: 0, new: 0, shared: 0 };
  for (const outcome of outcomes.values()) counts[outcome]++;
  if (first.shared) {
    const shared = first.shared[second.number];
    Object.assign(counts, { fixed: first.total - shared, new: second.total - shared, shared });
  }
  return { errors, outcomes, counts, isExact };
}
