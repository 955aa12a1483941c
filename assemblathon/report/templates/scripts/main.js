// Shows the view that the address names: the ranking with the figures, an entry, or a comparison.

import { followAddress, link } from "./address.js";
import { showComparison } from "./comparison.js";
import { byId, say } from "./dom.js";
import { AddressError, KEYS } from "./entries.js";
import { showEntry } from "./entry_view.js";
import { explore, revealError } from "./explorer.js";
import { setUpFigures } from "./figures.js";
import { showStandings } from "./standings.js";
import { setUpTableText } from "./table_text.js";

const VIEWS = new Map([
  ["entry", showEntry],
  ["compare", showComparison],
]);
const TITLE = document.title;
const isAlone = KEYS.length === 1; // then all is on one page
let latest = null;
let listed = null; // the view and keys whose errors are on show

function showSections(view) {
  for (const section of document.querySelectorAll("[data-views]")) {
    section.hidden = isAlone ? section.id === "compare" : section.dataset.views !== view;
  }
  for (const tab of document.querySelectorAll("nav [data-view]"))
    tab.setAttribute("aria-current", !isAlone && tab.dataset.view === view);
}

async function showDetail(address) {
  const place = () => [address.view, ...address.keys].join("/");
  // While a list is unpacked, the one before must not stand under the new name.
  if (listed !== place()) byId("errors").hidden = true;
  const { name, subject } = await VIEWS.get(address.view)(address);
  if (latest !== address && !isAlone) return;
  if (!isAlone) document.title = `${name} · ${TITLE}`;
  listed = place();
  if (subject) await explore(address, subject);
}

function scrollTo({ view, options }) {
  const target = byId(view);
  if (options.error && !byId("error-view").hidden) revealError();
  else if (!isAlone && (view === "ranking" || VIEWS.has(view))) window.scrollTo(0, 0);
  else target?.scrollIntoView();
}

async function show(address, scrolls) {
  latest = address;
  const isDetail = VIEWS.has(address.view) && !(isAlone && address.view === "compare");
  document.body.setAttribute("aria-busy", true);
  document.title = TITLE;
  say("problem", null);
  showSections(isDetail ? address.view : "ranking");
  try {
    // The figures and the commands are further down the ranking's page, and leave its table as it is.
    if (address.view === "ranking") showStandings(address);
    if (isDetail) await showDetail(address);
    else if (!isAlone) byId("errors").hidden = true;
    else if (!listed) await showDetail({ view: "entry", keys: [], options: {} });
  } catch (error) {
    if (!(error instanceof AddressError)) {
      say("problem", "This view could not be shown. The page needs a browser from 2023 or later.");
      throw error;
    }
    listed = null;
    showSections("ranking");
    byId("entry").hidden = byId("errors").hidden = true;
    say("problem", error.message);
    return;
  } finally {
    if (latest === address) document.body.setAttribute("aria-busy", false);
  }
  if (latest !== address) return;
  // A tab leads back to where its view was left.
  document
    .querySelector(`nav [data-view="${CSS.escape(address.view)}"]`)
    ?.setAttribute("href", link(address));
  if (!scrolls) return;
  scrollTo(address);
  // The link that was followed may now be hidden, and the keyboard needs a place to go on from.
  if (!document.activeElement.closest("nav"))
    byId(address.view)?.querySelector("h2")?.focus({ preventScroll: true });
}

setUpFigures();
setUpTableText();
followAddress(show);
