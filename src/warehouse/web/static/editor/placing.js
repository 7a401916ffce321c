// Asks the site editor's user where on the floor each kind of thing shall be.

import { picker } from "../common/picker.js";
import { middleOf, rectangle, view } from "../drawing/floor.js";

/** The corners of an area, which the file gives by its corners or by its x and y. */
export function cornersOf({ corners, x, y }) {
  if (Array.isArray(corners)) return corners.filter(Array.isArray);
  return Array.isArray(x) && Array.isArray(y) ? rectangle([x[0], y[0]], [x[1], y[1]]) : [];
}

/** Resolves to the metres of the tapped points on the first one's level, or to null. */
async function askOnLevel(prompts, outline = (points) => points) {
  const points = await picker.ask(...prompts);
  picker.end();
  const level = points && view.plan.levelAt(points[0]);
  return points && { level, metres: outline(points).map((point) => view.plan.toMetres(point, level)) };
}

function askArea(noun) {
  return askOnLevel([`Tap one corner of ${noun}`, "Tap the opposite corner"], (points) => rectangle(...points));
}

async function askSpot() {
  const found = await askOnLevel(["Tap where the robot shall stand"]);
  return found && { x: found.metres[0][0], y: found.metres[0][1], level: found.level };
}

async function askZone() {
  const found = await askArea("the zone");
  return found && { x: undefined, y: undefined, corners: found.metres, level: found.level };
}

async function askDoor() {
  const found = await askOnLevel(["Tap one end of the door", "Tap its other end"]);
  return found && { between: found.metres, level: found.level };
}

/** A new lift needs two cabins. One on a level that it already serves takes that one's place. */
async function askCabins({ cabins = {} }) {
  const placed = { ...cabins };
  do {
    const found = await askArea(Object.keys(placed).length ? "its cabin on another level" : "its cabin");
    if (!found) return null;
    placed[found.level] = { corners: found.metres, yaw: placed[found.level]?.yaw };
  } while (Object.keys(placed).length < 2);
  return { cabins: placed };
}

/** Resolves to the keys that say where an entry is, or to null if the user backs out. */
export function askPlace({ kind, value }) {
  return ({ zones: askZone, doors: askDoor, lifts: askCabins }[kind] ?? askSpot)(value);
}

/** Likewise for a zone that keeps its shape. */
export async function askShift({ value }) {
  const found = await askOnLevel(["Tap where the middle of the zone shall be"]);
  if (!found) return null;
  const [[to], from] = [found.metres, middleOf(cornersOf(value))];
  const shifted = (at, axis) => Number((at + Number((to[axis] - from[axis]).toFixed(2))).toFixed(4));
  if (value.corners) return { corners: value.corners.map((corner) => corner.map(shifted)), level: found.level };
  return { x: value.x.map((at) => shifted(at, 0)), y: value.y.map((at) => shifted(at, 1)), level: found.level };
}
