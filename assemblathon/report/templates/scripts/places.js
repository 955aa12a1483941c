// Where an error lies, counted from 1. A place is a name, and the first and last base of a span.

import { element } from "./dom.js";
import { grouped } from "./format.js";

export const sequenceName = ({ source, sequence }) =>
  sequence.startsWith(source) ? sequence : `${source} ${sequence}`;

// An error with no bases of its own lies between two, and then `last` is the one before `first`.
export function spanText({ first, last }) {
  if (first > last) return `${grouped(last)}|${grouped(first)}`;
  return first === last ? grouped(first) : `${grouped(first)}–${grouped(last)}`;
}

export const inAssembly = ({ record, start, length }) => ({
  name: record,
  first: start + 1,
  last: start + length,
});

// An id's letter tells an edit, which keeps to one place, from an error with two sides.
export const isEdit = ({ id }) => "sin".includes(id[0]);

export function onTruth(error) {
  const { left, right, size } = error;
  const place = (side, first = side.position, last = first) => ({
    name: sequenceName(side),
    first,
    last,
    strand: side.strand,
  });
  if (isEdit(error) && left && right) return [place(left, left.position + 1, right.position - 1)];
  if (error.class === "uncalled" && left && !right)
    return [place(left, left.position, left.position + (size ?? 1) - 1)];
  return [left, right].filter(Boolean).map((side) => place(side));
}

// A long name gives way, so that the position is always in sight.
export function showPlace(parent, place, position = spanText(place)) {
  const line = element(parent, "span", "", "place");
  line.title = `${place.name}:${spanText(place)}`;
  element(line, "span", place.name, "long");
  element(line, "span", `:${position}`);
}

// Where room is short: its first base, or the base that it follows.
export const showStart = (parent, place) =>
  showPlace(parent, place, grouped(Math.min(place.first, place.last)));
