// The assembly over the haplotypes, base by base. An error's two sides break in the same column.

import { BEYOND, GAP, columnsOf } from "./alignment.js";
import { byId, element } from "./dom.js";
import { grouped } from "./format.js";
import { sequenceName } from "./places.js";

export const LEAST_REPEAT = 12; // bases that two sides must share for it to be more than chance
const KEY = {
  wrong: "the error",
  differs: "differs from the assembly",
  away: "where the assembly does not follow this place",
  repeat: "the shared repeat",
};

// Neighbouring letters of one look share an element.
function addLetters(line, letters) {
  let run = null;
  for (const [letter, look] of letters) {
    if (run?.look !== look)
      run = { look, text: element(line, "span", "", look).appendChild(new Text()) };
    run.text.data += letter;
  }
}

function addLabel(line, error, row) {
  const length = row.before.length + row.own.length + row.after.length;
  const [first, last] = [row.position, row.position + length - 1].map((at) =>
    grouped(Math.abs(at)),
  );
  const label = element(line, "th");
  label.scope = "row";
  label.title = `${row.sequence ? sequenceName(row) : error.record}:${first}–${last}`;
  element(label, "b", row.source?.replace("contamination", "foreign") ?? "Assembly");
  element(label, "small", ` ${first}–${last}`);
  element(label, "span", row.position < 0 ? " ←" : " →").title =
    row.position < 0 ? "Reverse strand" : "Forward strand";
}

// `away` is the half, if any, in which the assembly has left this place on the truth.
function addSide(body, error, rows, { before, after }, margin, away) {
  const looks = (row) => (column, half) => {
    const [letter, ours] = [column.letters[row], column.letters[0]];
    if (letter === BEYOND) return [letter, ""];
    const reach = half === "before" ? error.repeatBefore : error.repeatLength - error.repeatBefore;
    const differs = row > 0 && letter !== ours && ours !== BEYOND;
    const inRepeat = error.repeatLength >= LEAST_REPEAT && column.base < reach;
    const look = column.isError
      ? ["wrong", !row && "own"]
      : [
          inRepeat && "repeat",
          row > 0 && half === away && !inRepeat && error.class !== "switch"
            ? "away"
            : differs && "differs",
        ];
    return [letter, [...look, letter === GAP && "gap"].filter(Boolean).join(" ")];
  };
  rows.forEach((row, number) => {
    const line = element(body, "tr");
    addLabel(line, error, row);
    const cell = element(line, "td", BEYOND.repeat(margin - before.length));
    addLetters(
      cell,
      before.map((column) => looks(number)(column, "before")),
    );
    element(cell, "span", "", away ? "cut break" : "cut");
    addLetters(
      cell,
      after.map((column) => looks(number)(column, "after")),
    );
  });
}

// `titles` names each side.
export function showBases(error, sides, titles) {
  const box = byId("bases");
  const laidOut = sides.map((rows) => rows && columnsOf(rows));
  const margin = Math.max(...laidOut.map((each) => each?.before.length ?? 0));
  box.replaceChildren();
  const table = element(box, "table");
  sides.forEach((rows, number) => {
    if (!rows) return;
    const body = element(table, "tbody");
    const away = sides.length === 1 ? null : ["after", "before"][number];
    if (away)
      element(
        Object.assign(element(element(body, "tr"), "td", "", "title"), { colSpan: 2 }),
        "span",
        titles[number],
      );
    addSide(body, error, rows, laidOut[number], margin, away);
  });
  const [cut, label] = [".cut", "th"].map((part) =>
    box.querySelector(part).getBoundingClientRect(),
  );
  box.scrollLeft += cut.left - (label.right + box.getBoundingClientRect().right) / 2;

  const key = byId("bases-key");
  key.replaceChildren();
  for (const [look, meaning] of Object.entries(KEY)) {
    if (box.querySelector(`.${look}`))
      element(key, "span", ` ${meaning}`).prepend(element(key, "code", "A", look));
  }
  element(key, "span", "→ forward strand, ← reverse complement");
}
