// One error: what happened in words, where, and its bases.

import { link } from "./address.js";
import { LEAST_REPEAT, showBases } from "./bases.js";
import { byId, element } from "./dom.js";
import { excerptOf } from "./entries.js";
import { changeText } from "./error_list.js";
import { counted, percent } from "./format.js";
import { inAssembly, isEdit, onTruth, showPlace, spanText } from "./places.js";
import { showSketch } from "./sketch.js";
import { CONTEXTS, KINDS, OUTCOMES, SEVERITIES, classOf, isJoin } from "./vocabulary.js";

let current = null;

function whatHappened(error) {
  const [place] = onTruth(error);
  const [own, skipped] = [
    counted(error.length, "base"),
    counted(place ? place.last - place.first + 1 : 0, "base"),
  ];
  if (isJoin(error)) {
    return `The record joins two places that are not neighbours in the truth${error.length ? `, with ${own} of its own between them` : ""}.`;
  }
  if (error.class === "switch")
    return "The record has one haplotype's allele at a SNP, and the other's at the next.";
  if (error.class.startsWith("hanging")) return `The record ends in ${own} that align nowhere.`;
  if (error.class === "uncalled")
    return "The assembly has Ns or an IUPAC code where the truth has a base.";
  if (error.class === "substitution") return "The assembly has a base that no haplotype has here.";
  if (!isEdit(error) || !error.left || !error.right) return "";
  if (place.first > place.last) return `The assembly has ${own} that the truth lacks here.`;
  return error.length
    ? `The assembly has ${own} where the truth has ${skipped}.`
    : `The assembly lacks ${skipped} of the truth.`;
}

function sharedRepeat({ repeatLength, repeatIdentity }) {
  if (typeof repeatLength !== "number") return "";
  if (repeatLength < LEAST_REPEAT)
    return `Its two sides share ${repeatLength ? `only ${counted(repeatLength, "base")}` : "no repeat"}.`;
  return `Its two sides share a repeat of ${counted(repeatLength, "base")}, ${percent(repeatIdentity)} identical.`;
}

function showFacts(error, occurrences) {
  const list = byId("error-facts");
  const fact = (name, text = "") => {
    element(list, "dt", name);
    return element(list, "dd", text);
  };
  list.replaceChildren();
  showPlace(fact("In the assembly"), inAssembly(error));
  onTruth(error).forEach((place, number, all) => {
    const strand = { "+": " (same strand)", "-": " (other strand)" }[place.strand] ?? "";
    showPlace(
      fact(all.length > 1 ? `Side ${number + 1}` : "On the truth"),
      place,
      spanText(place) + strand,
    );
  });
  if (error.context)
    fact("Context", `${CONTEXTS[error.context].label}: ${CONTEXTS[error.context].meaning}`);
  if (error.gene) fact("Gene", error.gene);
  const links = fact(error.entry.hasIds ? "Id" : "Link");
  if (occurrences.length) links.append(error.id);
  for (const { entry, id } of occurrences.length ? occurrences : [error]) {
    const anchor = occurrences.length
      ? element(links, "a", `in ${entry.label}`, "occurrence")
      : element(links, "a", id);
    anchor.href = link({ view: "entry", keys: [entry.key] }, { error: id });
  }
}

function whyNoBases({ entry }) {
  return entry.excerpts
    ? "This page has no room for this error's bases."
    : "An older release scored this entry, and kept no bases. “assemblathon rescore” adds them.";
}

// In a comparison, `occurrences` are the error as each entry has it. Otherwise there are none.
export async function showError(error, occurrences) {
  current = error;
  const sides = error && (await excerptOf(error));
  if (current !== error) return;
  byId("error-view").hidden = !error;
  if (!error) return;
  const title = byId("error-title");
  const change = changeText(error);
  title.textContent = `${classOf(error.class).label}${change || (error.size > 1 && !isJoin(error) ? `, ${counted(error.size, "base")}` : "")} `;
  if (occurrences.length)
    element(title, "span", OUTCOMES[error.outcome].label, `tag ${error.outcome}`);
  if (error.severity)
    element(title, "span", SEVERITIES[error.severity].label, `tag ${error.severity}`);
  byId("error-story").textContent = [whatHappened(error), KINDS[error.kind], sharedRepeat(error)]
    .filter(Boolean)
    .join(" ");
  showFacts(error, occurrences);
  showSketch(error.repeatLength >= LEAST_REPEAT ? error : null);
  byId("bases").hidden = !sides;
  if (!sides) byId("bases-key").textContent = whyNoBases(error);
  else if (!sides.every(Boolean))
    showBases(error, sides, [
      "Where the record leaves the truth",
      "Where the record joins the truth",
    ]);
  else if (error.class === "switch")
    showBases(error, sides, ["Side 1: the SNP before the switch", "Side 2: the SNP after it"]);
  else
    showBases(error, sides, [
      "Side 1: where the record leaves the truth",
      "Side 2: where it goes on",
    ]);
}
