// The site editor's doors and lifts: how each is placed, listed and drawn.

import { add } from "../common/dom.js";
import { picker } from "../common/picker.js";
import { middleOf, rectangle, view } from "../drawing/floor.js";
import { INK } from "../drawing/pen.js";
import { change } from "./editor.js";

export const USUAL_SECONDS = { doors: 3, lifts: 20 };

/** The corners of an area, which the file gives by its corners or by its x and y. */
export const cornersOf = ({ corners, x, y }) => corners ?? (x ? rectangle([x[0], y[0]], [x[1], y[1]]) : []);

/** Resolves to the metres of the tapped points on the first one's level, or to null. */
export async function askOnLevel(prompts, outline = (points) => points) {
  const points = await picker.ask(...prompts);
  picker.end();
  const level = points && view.plan.levelAt(points[0]);
  return points && { level, metres: outline(points).map((point) => view.plan.toMetres(point, level)) };
}

export function askArea(noun) {
  return askOnLevel([`Tap one corner of ${noun}`, "Tap the opposite corner"], (points) => rectangle(...points));
}

export async function askDoor() {
  const found = await askOnLevel(["Tap one end of the door", "Tap its other end"]);
  return found && { between: found.metres, level: found.level };
}

/** A new lift needs two cabins. One on a level that it already serves takes that one's place. */
export async function askCabins({ cabins = {} }) {
  const placed = { ...cabins };
  do {
    const found = await askArea(Object.keys(placed).length ? "its cabin on another level" : "its cabin");
    if (!found) return null;
    placed[found.level] = { corners: found.metres };
  } while (Object.keys(placed).length < 2);
  return { cabins: placed };
}

export function addDevice(row, { kind, value }) {
  const label = add(row, "label", kind === "doors" ? "Seconds to open" : "Seconds a ride");
  const seconds = add(label, "input", "", { type: "number", step: "any", value: value.seconds ?? USUAL_SECONDS[kind] });
  seconds.onchange = () => change(() => (value.seconds = Number(seconds.value)), false);
  for (const level of Object.keys(value.cabins ?? {})) {
    const button = add(row, "button", `${level} ✕`, { "aria-label": `Remove its cabin on ${level}` });
    button.onclick = () => change(() => delete value.cabins[level]);
  }
}

/** The server draws those that it has taken. This outline also shows one that it has refused. */
export function drawDevice(pen, plan, { name, value: { between, level, cabins = {} } }) {
  const outlines = between ? [[level, between]] : Object.entries(cabins).map(([on, area]) => [on, cornersOf(area)]);
  for (const [on, corners] of outlines) {
    const points = corners.map((corner) => plan.fromMetres(corner, on));
    pen.shape(points, { line: INK.door, dashed: true });
    if (between) view.name(name, middleOf(points), INK.door);
  }
}
