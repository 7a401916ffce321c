// The site editor's list: a row of controls for each place, zone, door and lift.

import { toast } from "../common/calls.js";
import { $, add, setText } from "../common/dom.js";
import { view } from "../drawing/floor.js";
import { change, entries, isTaken, NAMED, titleOf, usualTitle } from "./entries.js";
import { askPlace, askShift, cornersOf } from "./placing.js";

const USUAL_SECONDS = { doors: 3, lifts: 20 };
const ARROWS = ["→", "↘", "↓", "↙", "←", "↖", "↑", "↗"];
const RULES = { keep_out: "Keep out", speed: "Speed limit", one_way: "One way", no_waiting: "No waiting" };
const USUAL_SPEED = 0.3;

const rowOf = (entry) => $("places").children[entries.indexOf(entry)];

export function showRow(entry) {
  rowOf(entry)?.scrollIntoView({ block: "nearest" });
}

/** Put an entry, new or old, where the user taps. */
export async function place(entry, ask = askPlace) {
  const where = await ask(entry);
  if (!where) return;
  change(() => {
    Object.assign(entry.value, where);
    if (!entries.includes(entry)) entries.push(entry);
  });
  rowOf(entry).querySelector("button").focus();
}

/** `options` are pairs of a value and its words. */
function addChoice(row, label, options, value, onChoice) {
  const select = add(row, "select", "", { "aria-label": label });
  for (const [each, words] of options) add(select, "option", words).selected = each === value;
  select.onchange = () => change(() => onChoice(options[select.selectedIndex][0]));
}

/** The eight directions of the picture, and the yaw that it has if that is none of them. */
function directions(words, yaw, level) {
  const usual = ARROWS.map((arrow, n) => [view.plan.turned((n * Math.PI) / 4, level), `${words} ${arrow}`]);
  const own = yaw !== undefined && !usual.some(([each]) => each === yaw);
  return own ? [[yaw, `${words} ${Math.round((yaw * 180) / Math.PI)}°`], ...usual] : usual;
}

function addName(row, entry) {
  const input = add(row, "input", "", { value: entry.name, "aria-label": "Name", maxlength: 100 });
  input.onchange = () => {
    const name = input.value.trim();
    if (name && !isTaken(name, entry)) return change(() => (entry.name = name), false);
    input.value = entry.name;
    return toast(`A ${NAMED[entry.kind]} ${name ? `is called ${name} already` : "needs a name"}`, true);
  };
}

function addZoneName(row, entry) {
  const attributes = { value: entry.value.name ?? "", placeholder: usualTitle(entry), "aria-label": "Name" };
  const input = add(row, "input", "", { ...attributes, maxlength: 100 });
  input.onchange = () => change(() => (entry.value.name = input.value.trim() || undefined), false);
}

function addDevice(row, { kind, value }) {
  const label = add(row, "label", kind === "doors" ? "Seconds to open" : "Seconds a ride");
  const seconds = add(label, "input", "", { type: "number", step: "any", value: value.seconds ?? USUAL_SECONDS[kind] });
  seconds.onchange = () => change(() => (value.seconds = Number(seconds.value)), false);
  for (const level of Object.keys(value.cabins ?? {})) {
    const button = add(row, "button", `${level} ✕`, { "aria-label": `Remove its cabin on ${level}` });
    button.onclick = () => change(() => delete value.cabins[level]);
  }
}

function addButtons(row, entry) {
  const isZone = entry.kind === "zones";
  const buttons = add(row, "span", "", { class: "actions" });
  if (isZone && cornersOf(entry.value).length) add(buttons, "button", "Move").onclick = () => place(entry, askShift);
  const words = { zones: "Redraw", lifts: "Place a cabin" }[entry.kind] ?? "Move";
  add(buttons, "button", words).onclick = () => place(entry);
  add(buttons, "button", "✕", { "aria-label": "Remove" }).onclick = () =>
    change(() => entries.splice(entries.indexOf(entry), 1));
}

function addFacing(row, { value: place }) {
  const options = [[undefined, "Faces any way"], ...directions("Faces", place.yaw, place.level)];
  addChoice(row, "Facing", options, place.yaw, (yaw) => (place.yaw = yaw));
}

function addRule(row, { value: zone }) {
  const rules = Object.keys(RULES).filter((rule) => (zone[rule] ?? false) !== false);
  const options = Object.entries(RULES);
  const present = rules.join();
  if (rules.length !== 1) options.unshift([present, rules.map((rule) => RULES[rule]).join(", ")]);
  addChoice(row, "Rule", options, present, (rule) => {
    for (const old of rules) delete zone[old];
    zone[rule] = { speed: USUAL_SPEED, one_way: view.plan.turned(0, zone.level) }[rule] ?? true;
  });
  if (rules.includes("one_way")) {
    addChoice(
      row,
      "Direction",
      directions("Only", zone.one_way, zone.level),
      zone.one_way,
      (yaw) => (zone.one_way = yaw),
    );
  }
  if (rules.includes("speed")) {
    const speed = add(add(row, "label", "m/s"), "input", "", { type: "number", step: "any", value: zone.speed });
    speed.onchange = () => change(() => (zone.speed = Number(speed.value)), false);
  }
}

/** The focus stays on the control that has its place in the new list. */
export function showRows() {
  const controls = () => [...$("places").querySelectorAll("input, select, button")];
  const focus = controls().indexOf(document.activeElement);
  $("places").replaceChildren();
  for (const entry of entries) {
    const row = add($("places"), "div", "", { class: "line stop", role: "group" });
    if (entry.kind in NAMED) addName(row, entry);
    else if (entry.kind === "zones") addZoneName(row, entry);
    else add(row, "b", titleOf(entry));
    if (entry.kind === "zones") addRule(row, entry);
    else if (["stations", "chargers"].includes(entry.kind)) addFacing(row, entry);
    else if (entry.kind in USUAL_SECONDS) addDevice(row, entry);
    if (entry.value.level) add(row, "span", entry.value.level, { class: "dim" });
    addButtons(row, entry);
    add(row, "small", "", { class: "bad" });
  }
  showFaults();
  controls()[focus]?.focus();
}

/** A row that has just gone wrong is brought into view. */
export function showFaults() {
  const fresh = entries.findLast((entry) => entry.fault && !rowOf(entry).classList.contains("faulty"));
  for (const entry of entries) {
    rowOf(entry).setAttribute("aria-label", titleOf(entry));
    rowOf(entry).classList.toggle("faulty", Boolean(entry.fault));
    setText(rowOf(entry).lastChild, entry.fault ?? "");
  }
  showRow(fresh);
}
