// Laying one side of an error out in columns. The error's own bases stay as the scorer placed them;
// only the flanks are aligned here, outward from it, so that a nearby indel does not shift the rest.

export const GAP = "-";
export const BEYOND = " "; // past the end of a row
// A long gap is cheap, as haplotypes differ by whole repeat units. Six matches pay for a short one.
const [MATCH, MISMATCH, OPEN, EXTEND] = [4, -8, -18, -1];

// Gotoh's alignment from the start of both strings, as far as it pays. Gives its steps in order.
function extension(guide, other) {
  const width = other.length + 1;
  const [best, skipsGuide, skipsOther] = [0, 1, 2].map(() =>
    new Float32Array((guide.length + 1) * width).fill(-Infinity),
  );
  const paired = (i, j) =>
    best[(i - 1) * width + j - 1] + (guide[i - 1] === other[j - 1] ? MATCH : MISMATCH);
  let end = 0;
  best[0] = 0;
  for (let at = 1; at < best.length; at++) {
    const [i, j] = [Math.floor(at / width), at % width];
    if (i) skipsGuide[at] = Math.max(best[at - width] + OPEN, skipsGuide[at - width]) + EXTEND;
    if (j) skipsOther[at] = Math.max(best[at - 1] + OPEN, skipsOther[at - 1]) + EXTEND;
    best[at] = Math.max(i && j ? paired(i, j) : -Infinity, skipsGuide[at], skipsOther[at]);
    if (best[at] > best[end]) end = at;
  }
  const steps = [];
  for (let at = end, gap = null; at;) {
    const [i, j] = [Math.floor(at / width), at % width];
    if (!gap && !(i && j && best[at] === paired(i, j)))
      gap = best[at] === skipsGuide[at] ? skipsGuide : skipsOther;
    const before = at - (!gap ? width + 1 : gap === skipsGuide ? width : 1);
    steps.push(!gap ? "both" : gap === skipsGuide ? "guide" : "other");
    if (gap && gap[at] === best[before] + OPEN + EXTEND) gap = null;
    at = before;
  }
  return steps.reverse();
}

// `at[i]` is the row's letter under the guide's base i, and `extra[i]` what it has before that.
// The first `fixed` bases of each are set against each other as they are.
function against(guide, other, fixed = [0, 0]) {
  const both = Math.min(...fixed);
  const steps = [
    ...Array(both).fill("both"),
    ...Array(fixed[0] - both).fill("guide"),
    ...Array(fixed[1] - both).fill("other"),
    ...extension(guide.slice(fixed[0]), other.slice(fixed[1])),
  ];
  const [at, extra] = [[], Array(guide.length + 1).fill("")];
  let used = 0;
  for (const step of steps) {
    if (step === "other") extra[at.length] += other[used++];
    else at.push(step === "both" ? other[used++] : GAP);
  }
  while (at.length < guide.length) at.push(other[used++] ?? BEYOND);
  extra[guide.length] += other.slice(used);
  return { at, extra };
}

// Each column has a letter of every row, and says how many of the guide's bases come before it.
function asColumns(rows, length) {
  const columns = [];
  for (let base = 0; base <= length; base++) {
    const slots = Math.max(...rows.map(({ extra }) => extra[base].length));
    for (let slot = 0; slot < slots; slot++) {
      const letters = rows.map(
        ({ at, extra }) =>
          extra[base][slot] ?? (base === length || at[base] === BEYOND ? BEYOND : GAP),
      );
      columns.push({ letters, base, slot });
    }
    if (base < length) columns.push({ letters: rows.map(({ at }) => at[base]), base, slot: null });
  }
  return columns;
}

const reversed = (text) => [...text].reverse().join("");

// `rows` are the assembly, the haplotype that the error is placed on, and perhaps the other one.
// Gives the columns before the error, and those from it on, in which `isError` marks its own.
export function columnsOf(rows) {
  const [assembly, guide] = rows;
  const [left, right] = [reversed(guide.before), guide.own + guide.after];
  const before = asColumns(
    rows.map((row) =>
      against(left, reversed(row.before), row === guide ? [left.length, left.length] : [0, 0]),
    ),
    left.length,
  );
  const fixed = (row) =>
    row === guide
      ? [right.length, right.length]
      : row === assembly
        ? [guide.own.length, row.own.length]
        : [0, 0];
  const after = asColumns(
    rows.map((row) => against(right, row.own + row.after, fixed(row))),
    right.length,
  );
  for (const column of after) {
    const isAdded =
      column.base === guide.own.length &&
      column.slot !== null &&
      column.slot < assembly.own.length - guide.own.length;
    column.isError = column.base < guide.own.length || isAdded;
  }
  return { before: before.reverse(), after };
}
