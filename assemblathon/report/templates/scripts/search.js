// Finding errors by what a reader types: names, genes, ids, positions and ranges.

import { isEdit } from "./places.js";

const NUMBER = String.raw`(\d[\d,_]*(?:\.\d+)?)([kmg]?)(?:bp?)?`;
const PLACE = new RegExp(String.raw`^(?:(.*):)?${NUMBER}(?:(?:[-–|]|\.\.)${NUMBER})?$`);
const LENGTH = new RegExp(`^${NUMBER}$`);
const UNITS = { "": 1, k: 1e3, m: 1e6, g: 1e9 };
const LEAST_OF_ID = 6; // letters; fewer would match ids by chance

const number = (digits, unit) => Math.round(Number(digits.replace(/[,_]/g, "")) * UNITS[unit]);

// A length as typed, such as 50, 1,000 or 1.5 kb; or 0.
export function basesIn(text) {
  const [found, digits, unit] = text.toLowerCase().replaceAll(" ", "").match(LENGTH) ?? [];
  return found ? number(digits, unit) : 0;
}

// Names recur, so each is tested once.
function remembered(test) {
  const known = new Map();
  return (name) => known.get(name) ?? known.set(name, test(name.toLowerCase())).get(name);
}

// As in 4612378, 4,612,378, chr1:100-200 or 1.5Mb..2Mb. An edit is also found by the bases beside it.
function placeTest(word, errors) {
  const [found, name = "", from, fromUnit, to = from, toUnit = fromUnit] = word.match(PLACE) ?? [];
  if (!found) return () => false;
  const [low, high] = [number(from, fromUnit), number(to, toUnit)].sort((a, b) => a - b);
  // chr1 is not chr12, but NODE_7 will do for a longer name where nothing is called just that.
  const isWhole = remembered((each) => each === name || each.endsWith(`#${name}`));
  const names = ({ record, left, right }) => [
    record,
    left?.sequence ?? record,
    right?.sequence ?? record,
  ];
  const isNamed =
    name && errors.some((error) => names(error).some(isWhole))
      ? isWhole
      : remembered((each) => each.includes(name));
  const overlaps = (own, first, last) => first <= high && low <= last && isNamed(own);
  const holds = (side, last = side?.position) =>
    side !== null && overlaps(side.sequence, side.position, last);
  return (error) => {
    const { record, start, length, left, right } = error;
    return (
      overlaps(record, length ? start + 1 : start, start + Math.max(length, 1)) ||
      holds(left) ||
      holds(right) ||
      (right !== null && isEdit(error) && holds(left, right.position))
    );
  };
}

function wordTest(word, errors) {
  const isAt = placeTest(word, errors);
  const has = remembered((name) => name.includes(word));
  const isOn = (side) => side !== null && (has(side.sequence) || side.source === word);
  return (error) =>
    isAt(error) ||
    has(error.record) ||
    isOn(error.left) ||
    isOn(error.right) ||
    error.kind === word ||
    (!!error.gene && has(error.gene)) ||
    (word.length >= LEAST_OF_ID && error.id.startsWith(word));
}

// A test that an error passes if it matches every word of the text.
export function searchFor(text, errors) {
  const tidy = text
    .toLowerCase()
    .replace(/(?<=\d)\s+(?=[kmg]?bp?\b)/g, "")
    .replace(/\s*(-|–|\.\.)\s*(?=\d)/g, "$1");
  const tests = tidy
    .split(/\s+/)
    .filter(Boolean)
    .map((word) => wordTest(word, errors));
  return (error) => tests.every((test) => test(error));
}
