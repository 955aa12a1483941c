// The entries' data, which report/panels.py gathers. It is unpacked on first use.

import { byId } from "./dom.js";

export const METRICS = JSON.parse(byId("metrics").textContent);
export const KEYS = [...byId("entry-choice").options].map((option) => option.value);
const entries = new Map();

// What is wrong with an address, in words for the reader.
export class AddressError extends Error {}

export function entryOf(key) {
  if (!KEYS.includes(key))
    throw new AddressError(`This page has no entry ${key}. It may have been withdrawn.`);
  if (!entries.has(key)) entries.set(key, { key, ...JSON.parse(byId(`panel-${key}`).textContent) });
  return entries.get(key);
}

export async function unpack(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")),
  ).json();
}

// See report/packing.py.
function plain(column) {
  if (column.codes) return column.codes.map((code) => column.values[code]);
  let sum = 0;
  return column.steps?.map((step) => ((sum += step) < 0 ? null : sum)) ?? column;
}

function readErrors(entry, packed) {
  const all = Object.fromEntries(
    Object.entries(packed).map(([name, column]) => [name, plain(column)]),
  );
  const side = (name) => {
    const [source, sequence, position, strand] = ["source", "sequence", "position", "strand"].map(
      (part) => all[`${name}_${part}`],
    );
    return (row) =>
      sequence[row] === null
        ? null
        : {
            source: source[row],
            sequence: sequence[row],
            position: position[row] + 1,
            strand: strand?.[row],
          };
  };
  const [left, right] = [side("left"), side("right")];
  // Release 0.1.0 stored none of the columns that are read with ?. here.
  return all.id.map((id, row) => ({
    entry,
    row,
    id,
    outcome: null,
    cluster: null,
    class: all.class[row],
    severity: all.severity?.[row],
    context: all.context?.[row],
    size: all.size[row],
    change: all.change[row],
    kind: all.kind?.[row],
    gene: all.gene?.[row],
    record: all.record[row],
    start: all.start[row],
    length: all.length[row],
    left: left(row),
    right: right(row),
    repeatLength: all.repeat_length?.[row],
    repeatIdentity: all.repeat_identity?.[row],
    repeatBefore: all.repeat_before?.[row],
    x: all.plot_x[row],
    otherX: all.plot_x[row] + (all.to_other_x?.[row] ?? 0),
    y: all.y[row],
  }));
}

// Gives the entry its `errors` and its `plot`.
export function loadErrors(entry) {
  entry.loading ??= unpack(entry.list).then(({ columns, plot }) => {
    Object.assign(entry, { plot, errors: readErrors(entry, columns) });
  });
  return entry.loading;
}

// Gives its errors their `cluster`, and the entry the runs of the truth that it has `held`.
export function loadMatching(entry) {
  entry.matchable ??= Promise.all([unpack(entry.matching), loadErrors(entry)]).then(([columns]) => {
    for (const error of entry.errors) error.cluster = columns.cluster[error.row];
    if (!entry.hasHeld) return;
    const [names, starts, ends] = [columns.name, columns.start, columns.end].map(plain);
    entry.held = new Map(columns.name.values.map((name) => [name, []]));
    names.forEach((name, run) => entry.held.get(name).push({ start: starts[run], end: ends[run] }));
  });
  return entry.matchable;
}

// An error's sides, each with a row for the assembly and then the haplotypes, or null for a side
// that a record's end lacks. See evaluate/detail/excerpts.py.
export async function excerptOf({ entry, row }) {
  const text = entry.excerpts && (await (entry.unpacked ??= unpack(entry.excerpts)))[row];
  return !text
    ? null
    : text.split("\n\n").map((side) =>
        !side
          ? null
          : side.split("\n").map((line) => {
              const [position, before, own, after, source, sequence] = line.split("\t");
              return { position: Number(position), before, own, after, source, sequence };
            }),
      );
}
