// What all pages build their elements with. Whatever comes from a fleet or a file is set as text.

export const $ = (id) => document.getElementById(id);
export const percent = (share) => `${Math.round(100 * share)}%`;
export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const joined = (...notes) => notes.filter(Boolean).join(" · ");

export function duration(seconds) {
  const whole = Math.round(seconds);
  const two = (number) => String(number).padStart(2, "0");
  const rest = `${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
  return whole >= 3600 ? `${Math.floor(whole / 3600)}:${rest}` : rest;
}

/** The time of day, and the date too unless it is today's. */
export function clockTime(iso) {
  const time = new Date(iso);
  const today = time.toDateString() === new Date().toDateString();
  return time.toLocaleString([], { timeStyle: "short", dateStyle: today ? undefined : "medium" });
}

export function add(parent, tag, text = "", attributes = {}) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

export function setText(element, text, className) {
  if (element.textContent !== String(text)) element.textContent = text;
  if (className !== undefined && element.className !== className) element.className = className;
}

/** Each row is a label, a text, and perhaps the share that its bar shows and the bar's class. */
export function fillRows(box, rows) {
  box.replaceChildren();
  for (const [label, text, share = 0, kind = ""] of rows) {
    add(box, "span", label);
    add(box, "i", "", { class: kind }).style.width = percent(share);
    add(box, "b", text);
  }
}

/**
 * A row has a `key` and a `title`, and may have a `detail`, `colour`, `badge` with its `ink`,
 * `kind` as its class, a `link` as {label, href}, and `buttons` as {label: handler}. `open` makes the title a button.
 * Rows and buttons keep their elements, so that no update takes a click or the focus away.
 */
export function fillList(list, rows) {
  const keys = new Set(rows.map((row) => row.key));
  const old = new Map([...list.children].map((item) => [item.row.key, item]));
  for (const [key, item] of old) if (!keys.has(key)) item.remove();
  let place = list.firstElementChild;
  for (const row of rows) {
    const item = old.get(row.key) ?? newRow(list, row);
    if (item === place) place = place.nextElementSibling;
    else list.insertBefore(item, place);
    item.row = row;
    const labels = Object.keys(row.buttons ?? {});
    const content = JSON.stringify([row, labels]);
    if (item.content === content) continue;
    const [dot, words, badge, link, buttons] = item.children;
    const [title, detail] = words.children;
    Object.assign(link, { textContent: row.link?.label ?? "", href: row.link?.href ?? "" });
    Object.assign(item, { content, className: row.kind ?? "" });
    dot.style.background = row.colour ?? "";
    setText(title, row.title);
    setText(detail, row.detail ?? "");
    setText(badge, row.badge ?? "", row.ink ?? "");
    if (String(labels) === String([...buttons.children].map((each) => each.textContent))) continue;
    buttons.replaceChildren();
    for (const label of labels) add(buttons, "button", label).onclick = () => item.row.buttons[label]();
  }
}

function newRow(list, { open }) {
  const item = add(list, "li");
  add(item, "i");
  const words = add(item, "div", "", { class: "words" });
  add(words, open ? "button" : "b", "", { class: "title" });
  add(words, "small");
  add(item, "span");
  add(item, "a");
  add(item, "div", "", { class: "buttons operate" });
  if (open) words.onclick = () => item.row.open();
  return item;
}
