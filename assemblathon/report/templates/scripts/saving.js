// Files that the page makes for its reader to keep.

import { shape } from "./dom.js";

const LETTERS_IN_LINE = 145;

export function save(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const wrapped = (text) =>
  text.match(new RegExp(`\\S.{0,${LETTERS_IN_LINE - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];

// In the page a figure's title and caption are text beside it. A file needs them inside.
export function saveTitledSvg(name, drawing, title, caption) {
  const [, , ownWidth, ownHeight] = drawing.getAttribute("viewBox").split(" ").map(Number);
  const lines = wrapped(caption.replace(/\s+/g, " "));
  const [width, top] = [720, 36 + 12 * lines.length];
  const height = (ownHeight * width) / ownWidth;
  const sheet = shape(new DocumentFragment(), "svg", {
    viewBox: `0 0 ${width} ${top + height}`,
    width: `${width}pt`,
    height: `${top + height}pt`,
    "font-family": "DejaVu Sans, sans-serif",
  });
  shape(sheet, "title", {}, title);
  shape(sheet, "rect", { width: "100%", height: "100%", fill: "#fff" });
  shape(
    sheet,
    "text",
    { x: 14, y: 22, "font-size": 13, "font-weight": "bold", fill: "#1b2733" },
    title,
  );
  lines.forEach((line, n) =>
    shape(sheet, "text", { x: 14, y: 39 + 12 * n, "font-size": 8.5, fill: "#5a6775" }, line),
  );
  const inner = sheet.appendChild(drawing.cloneNode(true));
  for (const [key, value] of Object.entries({ y: top, width, height }))
    inner.setAttribute(key, value);
  save(`${name}.svg`, "image/svg+xml", new XMLSerializer().serializeToString(sheet));
}
