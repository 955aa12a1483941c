// The change in each metric from one entry to another, and whether it is for the better.

import { byId, element } from "./dom.js";
import { METRICS } from "./entries.js";
import { counted, grouped } from "./format.js";

function changeText(kind, from, to) {
  const size = Math.abs(to - from);
  const figures = (value) =>
    value >= 1000
      ? grouped(Math.round(value))
      : value < 1e-4
        ? value.toExponential(2)
        : `${+value.toPrecision(3)}`;
  const text =
    {
      share: () => `${figures(100 * size)} points`,
      rate: () => size.toExponential(2),
      seconds: () => `${figures(size)} s`,
      bytes: () => `${figures(size / 1e6)} MB`,
    }[kind]?.() ?? figures(size);
  return (to > from ? "+" : "−") + text;
}

function changeOf(metric, number, first, second) {
  const [from, to] = [first.numbers[number], second.numbers[number]];
  const texts = [first.texts[number], second.texts[number]];
  if (from === null || to === null)
    return { metric, texts, differs: from !== to, hasValue: from !== to, text: "-" };
  const verdict =
    from === to || !metric.better
      ? null
      : to > from === (metric.better === "higher")
        ? "better"
        : "worse";
  return {
    metric,
    texts,
    differs: from !== to,
    hasValue: true,
    verdict,
    text: from === to ? "same" : changeText(metric.kind, from, to),
  };
}

// The main metrics, or with `showsAll` also the others that changed. Gives a sentence on them.
export function showChanges(first, second, showsAll) {
  const changes = METRICS.map((metric, number) => changeOf(metric, number, first, second)).filter(
    (each) => each.hasValue,
  );
  const main = changes.filter(({ metric }) => metric.isMain);
  const others = changes.filter(({ metric, differs }) => !metric.isMain && differs);
  const body = byId("changes").tBodies[0];
  body.replaceChildren();
  byId("first-name").textContent = first.label;
  byId("second-name").textContent = second.label;
  for (const { metric, texts, verdict, text, differs } of showsAll ? [...main, ...others] : main) {
    const row = element(body, "tr", "", differs ? "" : "same");
    const name = Object.assign(element(row, "th", metric.label, "text"), {
      scope: "row",
      title: metric.meaning,
    });
    if (!metric.isMain) element(name, "span", ` ${metric.group}`, "muted");
    for (const value of texts) element(row, "td", value);
    element(element(row, "td", `${text} `), "span", verdict ?? "", `tag ${verdict ?? "none"}`);
  }
  byId("more-changes").parentElement.hidden = !others.length;
  byId("more-changes").textContent = showsAll
    ? "Show only the main metrics"
    : `Show ${counted(others.length, "other metric")} that changed`;
  const count = (verdict) => main.filter((each) => each.verdict === verdict).length;
  return `Of ${counted(main.length, "main metric")}, ${count("better")} got better and ${count("worse")} worse.`;
}
