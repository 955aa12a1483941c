// The page's state is its address: #view/key/key?option=value. Controls only change the address,
// and views only show it. So links, Back and reload all work, with no server.

let show = null;
let lastRun = null;

export function currentAddress() {
  const [path, query = ""] = (location.hash.slice(1) || document.body.dataset.home).split(
    /\?(.*)/s,
  );
  const [view, ...keys] = path.split("/");
  return { view, keys, options: Object.fromEntries(new URLSearchParams(query)) };
}

// An option that is null or empty is left out.
export function link({ view, keys = [], options = {} }, changes = {}) {
  const given = Object.entries({ ...options, ...changes }).filter(([, value]) => value);
  const query = `${new URLSearchParams(given)}`.replaceAll("%2C", ",").replaceAll("%3A", ":");
  return `#${[view, ...keys].join("/")}${query && `?${query}`}`;
}

// Both entries of a comparison may list an error of one id, so the first's are marked.
export function errorName({ view, keys }, { id, entry }) {
  return view === "compare" && entry.key === keys[0] ? `${id}.first` : id;
}

// The changes of one `run`, such as the letters of a word being typed, are one step of Back.
export function go(href, { run = null, scrolls = false } = {}) {
  const replaces = href === location.hash || (run !== null && run === lastRun);
  history[replaces ? "replaceState" : "pushState"](null, "", href);
  lastRun = run;
  return show(currentAddress(), scrolls);
}

export const change = (address, changes, run = null) => go(link(address, changes), { run });

// A click with a key held down is the browser's, to open a tab or a window.
export const isPlainClick = (event) =>
  !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);

// Calls showAddress(address, scrolls) now, and whenever the address changes.
export function followAddress(showAddress) {
  show = showAddress;
  addEventListener("popstate", () => {
    lastRun = null;
    show(currentAddress(), false);
  });
  document.addEventListener("click", (event) => {
    const target = event.target.closest('a[href^="#"]');
    if (!target || event.defaultPrevented || !isPlainClick(event)) return;
    event.preventDefault();
    go(target.getAttribute("href"), { scrolls: true });
  });
  show(currentAddress(), location.hash.length > 1);
}
