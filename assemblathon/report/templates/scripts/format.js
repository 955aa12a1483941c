// Numbers and names, for people to read.

const thousands = new Intl.NumberFormat("en");

export const grouped = (number) => thousands.format(number);
export const counted = (count, one, many = `${one}s`) =>
  `${grouped(count)} ${count === 1 ? one : many}`;

// A share shows as 0% or 100% only if it is exactly that.
export function percent(share) {
  if (share > 0 && share < 0.001) return "<0.1%";
  if (share < 1 && share > 0.999) return ">99.9%";
  return `${+(100 * share).toFixed(share < 0.1 || share > 0.9 ? 1 : 0)}%`;
}

// Cut in the middle: names often differ only at their ends.
export function shortened(text, limit) {
  const half = Math.floor(limit / 2);
  return text.length <= limit ? text : `${text.slice(0, half - 1)}…${text.slice(-half)}`;
}
