// The filters over a list of errors. The one by context is also the summary of where errors lie.

import { change } from "./address.js";
import { byId, element, onClick, refill, say, shape } from "./dom.js";
import { counted, grouped, percent } from "./format.js";
import { basesIn, searchFor } from "./search.js";
import { CLASSES, CONTEXTS, SEVERITIES, classOf } from "./vocabulary.js";

export const FACETS = ["class", "severity", "context"];
export const FILTERS = [...FACETS, "find", "size"];
// A context is singled out only with so many errors, and so many times its share. Less may be chance.
const LEAST_ERRORS = 5;
const LEAST_EXCESS = 2;
let address = null;

const chosen = (options, facet) => options[facet]?.split(",") ?? [];
const sum = (counts) => Object.values(counts).reduce((total, count) => total + count, 0);

export function filtered(errors, options) {
  const tests = FACETS.filter((facet) => options[facet]).map((facet) => {
    const wanted = new Set(chosen(options, facet));
    return (error) => wanted.has(error[facet]);
  });
  // A join between two sequences has no size, and so no least one.
  const least = basesIn(options.size ?? "");
  if (least) tests.push((error) => error.size !== null && error.size >= least);
  if (options.find) tests.push(searchFor(options.find, errors));
  return errors.filter((error) => tests.every((test) => test(error)));
}

function toggle(facet, value) {
  const values = new Set(chosen(address.options, facet));
  if (!values.delete(value)) values.add(value);
  change(address, { [facet]: [...values].join(","), error: null });
}

function showChips(id, facet, known, counts = {}, fill) {
  const pressed = chosen(address.options, facet);
  refill(byId(id), (button) => {
    for (const value of new Set([...Object.keys(known), ...Object.keys(counts)])) {
      if (!counts[value] && !pressed.includes(value)) continue;
      const chip = button(value, pressed.includes(value), () => toggle(facet, value));
      fill(chip, value);
      element(chip, "b", grouped(counts[value] ?? 0));
    }
  });
}

function contextSentence(shares, errors) {
  const describe = ({ name, ofErrors, ofGenome }) =>
    `${percent(ofErrors)} of the ${counted(errors, "error")} lie in ${CONTEXTS[name].many}, against ${percent(ofGenome)} of the genome`;
  const [most] = shares.toSorted((a, b) => b.count - a.count);
  const [densest] = shares
    .filter((each) => each.count >= LEAST_ERRORS && each.ofErrors >= LEAST_EXCESS * each.ofGenome)
    .sort((a, b) => b.count - a.count);
  const more =
    densest && densest !== most
      ? ` More than their share lie in ${CONTEXTS[densest.name].many}: ${percent(densest.ofErrors)}, against ${percent(densest.ofGenome)}.`
      : "";
  return `${describe(most)}.${more}`;
}

function showContexts(counts = {}, genome = {}) {
  const [errors, bases] = [sum(counts), sum(genome)];
  byId("context-summary").hidden = !errors;
  if (!errors) return;
  const shares = Object.keys(CONTEXTS).map((name) => ({
    name,
    count: counts[name] ?? 0,
    ofErrors: (counts[name] ?? 0) / errors,
    ofGenome: genome[name] / bases,
  }));
  say("context-sentence", bases && contextSentence(shares, errors));
  refill(byId("contexts"), (button) => {
    for (const { name, count, ofErrors, ofGenome } of shares) {
      const isPressed = chosen(address.options, "context").includes(name);
      const card = button(name, isPressed, () => toggle("context", name), "card");
      card.title = `${CONTEXTS[name].label}: ${CONTEXTS[name].meaning}`;
      element(element(card, "span", `${CONTEXTS[name].label} `, "label"), "b", grouped(count));
      for (const [share, whole] of [
        [ofErrors, "errors"],
        [ofGenome, "genome"],
      ].slice(0, bases ? 2 : 1)) {
        element(card, "span", "", `bar of-${whole}`).style.setProperty(
          "--share",
          `${100 * share}%`,
        );
        element(card, "small", `${percent(share)} of ${whole}`);
      }
    }
  });
}

// `tallies` counts the errors by each facet, and `genome` the truth's bases by context.
export function showFilters(shown, tallies, genome) {
  address = shown;
  showContexts(tallies.context, genome);
  showChips("severities", "severity", SEVERITIES, tallies.severity, (chip, value) => {
    chip.append(`${SEVERITIES[value].label} `);
    chip.title = SEVERITIES[value].meaning;
  });
  showChips("classes", "class", CLASSES, tallies.class, (chip, value) => {
    const {
      label,
      mark: { d, fill },
    } = classOf(value);
    shape(shape(chip, "svg", { viewBox: "-4 -4 8 8" }), "path", { d, fill });
    chip.append(`${label} `);
  });
  for (const [id, name] of [
    ["error-filter", "find"],
    ["error-size", "size"],
  ]) {
    // Setting it while it is typed in would move the caret.
    if (byId(id).value !== (address.options[name] ?? ""))
      byId(id).value = address.options[name] ?? "";
  }
  byId("clear").hidden = !FILTERS.some((name) => address.options[name]);
}

for (const [id, name] of [
  ["error-filter", "find"],
  ["error-size", "size"],
]) {
  byId(id).addEventListener("input", ({ target }) =>
    change(address, { [name]: target.value, error: null }, name),
  );
}
onClick("clear", () => change(address, Object.fromEntries(FILTERS.map((name) => [name, null]))));
