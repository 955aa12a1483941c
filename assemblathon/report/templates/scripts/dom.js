// Making elements. Users' text only ever reaches the page through textContent.

const SVG = "http://www.w3.org/2000/svg";
export const byId = (id) => document.getElementById(id);

export function element(parent, tag, text = "", className = "") {
  const made = parent.appendChild(document.createElement(tag));
  made.textContent = text;
  if (className) made.className = className;
  return made;
}

export function shape(parent, tag, attributes, text = "") {
  const made = parent.appendChild(document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

// An element with no text to show is hidden.
export function say(id, text) {
  byId(id).textContent = text ?? "";
  byId(id).hidden = !text;
}

export const onClick = (id, act) => byId(id).addEventListener("click", act);

// Fills a group of buttons anew, and keeps the keyboard's focus on the one of the same value.
export function refill(group, fill) {
  const focused = group.contains(document.activeElement) ? document.activeElement.value : null;
  group.replaceChildren();
  fill((value, isPressed, act, className = "") => {
    const button = Object.assign(element(group, "button", "", className), { value });
    button.setAttribute("aria-pressed", isPressed);
    button.addEventListener("click", act);
    if (value === focused) button.focus({ preventScroll: true });
    return button;
  });
  group.hidden = !group.children.length;
}
