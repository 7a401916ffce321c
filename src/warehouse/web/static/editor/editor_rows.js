// The site editor's list: a row of controls for each place, zone, door and lift.

import { toast } from "../common/calls.js";
import { $, add, setText } from "../common/dom.js";
import { view } from "../drawing/floor.js";
import { change, entries, isTaken, ofKind, place } from "./editor.js";
import { addDevice, USUAL_SECONDS } from "./editor_devices.js";

export const NOUNS = {
  stations: "Station",
  chargers: "Charger",
  parking: "Parking",
  waiting: "Waiting place",
  zones: "Zone",
  doors: "Door",
  lifts: "Lift",
};
/** The kinds that have names, each with words for all that no two may share one. */
export const NAMED = { stations: "station", doors: "door or lift", lifts: "door or lift" };
const ARROWS = ["→", "↘", "↓", "↙", "←", "↖", "↑", "↗"];
const RULES = { keep_out: "Keep out", speed: "Speed limit", one_way: "One way", no_waiting: "No waiting" };
const USUAL_SPEED = 0.3;

export const numberOf = (entry) => ofKind(entry.kind).indexOf(entry) + 1;
export const titleOf = (entry) => entry.name ?? `${NOUNS[entry.kind]} ${numberOf(entry)}`;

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
    const row = add($("places"), "div", "", { class: "line stop", role: "group", "aria-label": titleOf(entry) });
    if (entry.kind in NAMED) addName(row, entry);
    else add(row, "b", titleOf(entry));
    if (entry.kind === "zones") addRule(row, entry);
    else if (["stations", "chargers"].includes(entry.kind)) addFacing(row, entry);
    else if (entry.kind in USUAL_SECONDS) addDevice(row, entry);
    if (entry.value.level) add(row, "span", entry.value.level, { class: "dim" });
    add(row, "button", entry.kind === "lifts" ? "Place a cabin" : "Move").onclick = () => place(entry);
    add(row, "button", "✕", { "aria-label": "Remove" }).onclick = () =>
      change(() => entries.splice(entries.indexOf(entry), 1));
    add(row, "small", entry.fault ?? "", { class: "bad" });
  }
  controls()[focus]?.focus();
}

export function showFaults() {
  for (const [number, { fault = "" }] of entries.entries()) setText($("places").children[number].lastChild, fault);
}
