// Which errors of one entry another shares. It follows evaluate/errors/matching.py, which gives the
// reasons, and the tests hold the two to the same answers.

import { isJoin } from "./vocabulary.js";

export const SHARED = 0;
export const ALONE = 1;
export const NOT_HELD = 2;

// An id's second and later errors have a suffix in the page.
export const idOf = (error) => error.id.split(".")[0];

function groups(errors, keyOf) {
  const found = new Map();
  for (const error of errors) {
    const key = keyOf(error);
    if (key !== null) (found.get(key) ?? found.set(key, []).get(key)).push(error);
  }
  return found;
}

// Errors pair up one to one: on the same haplotype, then on either, then as spellings of one edit.
function unpaired(first, second) {
  let left = [first, second];
  for (const keyOf of [
    (error) => idOf(error) + error.left?.source,
    idOf,
    (error) => error.cluster,
  ]) {
    const [own, others] = left.map((errors) => groups(errors, keyOf));
    const paired = new Set();
    for (const [key, errors] of own) {
      others
        .get(key)
        ?.slice(0, errors.length)
        .forEach((other, n) => paired.add(other).add(errors[n]));
    }
    left = left.map((errors) => errors.filter((error) => !paired.has(error)));
  }
  return left;
}

// How often an assembly has a cluster: in as many records, or with an id as many times.
function copies(errors) {
  const repeats = [...groups(errors, idOf).values()].reduce(
    (most, same) => Math.max(most, same.length),
    0,
  );
  return Math.max(repeats, new Set(errors.map((error) => error.record)).size);
}

// `held` has each sequence's runs in order. Without it, every place is taken as held.
function isHeld(error, held) {
  const holds = ({ source, sequence, position }) => {
    const runs = held.get(`${source} ${sequence}`) ?? [];
    let [low, high] = [0, runs.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (runs[middle].end < position) low = middle + 1;
      else high = middle;
    }
    return runs[low]?.start < position;
  };
  const sides = [error.left, error.right].filter(Boolean);
  return !held || (isJoin(error) ? sides.some(holds) : sides.every(holds));
}

// The status of each listed error of both entries.
export function statusesOf(first, second) {
  const left = unpaired(first.errors, second.errors);
  const wanted = new Set(left.flat().map((error) => error.cluster));
  const clusters = [first, second].map(({ errors }) =>
    groups(errors, ({ cluster }) => (wanted.has(cluster) ? cluster : null)),
  );
  return [first, second].map((entry, own) => {
    const statuses = entry.errors.map(() => SHARED);
    const covered = new Set();
    for (const [cluster, ours] of clusters[own]) {
      const theirs = clusters[1 - own].get(cluster);
      if (theirs && copies(theirs) >= copies(ours)) covered.add(cluster);
    }
    for (const error of left[own].filter(({ cluster }) => !covered.has(cluster))) {
      statuses[error.row] = isHeld(error, [second, first][own].held) ? ALONE : NOT_HELD;
    }
    return statuses;
  });
}
