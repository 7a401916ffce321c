// Draws what the site editor holds over the floor. Whatever has a fault is red.

import { picker } from "../common/picker.js";
import { middleOf, view } from "../drawing/floor.js";
import { INK } from "../drawing/pen.js";
import { entries, numberOf, titleOf } from "./entries.js";
import { cornersOf } from "./placing.js";

/** Pixels to a cell from which there is room for every name. */
const NEAR = 52;

function drawOutline(pen, points, ink, fault) {
  pen.shape(points, fault ? { line: INK.bad, fill: `${INK.bad}33`, width: 3 } : { line: ink, dashed: true });
}

function drawZone(pen, plan, entry) {
  const points = cornersOf(entry.value).map((at) => plan.fromMetres(at, entry.value.level));
  if (!points.length) return;
  drawOutline(pen, points, INK.dim, entry.fault);
  const top = Math.min(...points.map(([, down]) => down));
  pen.label(titleOf(entry), [middleOf(points)[0], top], entry.fault ? INK.bad : INK.dim);
}

/** The server draws those that it has taken. This outline also shows one that it has refused. */
function drawDevice(pen, plan, { name, fault, value: { between, level, cabins = {} } }) {
  const outlines = between ? [[level, between]] : Object.entries(cabins).map(([on, area]) => [on, cornersOf(area)]);
  for (const [on, corners] of outlines) {
    const points = corners.map((corner) => plan.fromMetres(corner, on));
    drawOutline(pen, points, INK.door, fault);
    if (between || fault) view.name(name, middleOf(points), fault ? INK.bad : INK.door);
  }
}

function markFault(pen, at, radius) {
  pen.circle(at, Math.max(radius, 7 * pen.pixel), { line: INK.bad, fill: `${INK.bad}55`, width: 3 });
}

function drawSpot(pen, plan, entry, radius) {
  const { x, y, yaw, level } = entry.value;
  const at = plan.fromMetres([x, y], level);
  view.drawPlace(entry.kind, at);
  if (entry.fault) markFault(pen, at, radius);
  if (yaw !== undefined) pen.arrowhead(at, plan.turned(yaw, level), Math.max(0.6, 10 * pen.pixel), INK.text);
  view.name(entry.name ?? numberOf(entry), at, entry.fault ? INK.bad : INK.place);
}

/** `checked` is the server's last answer, and `addresses` are the places of the site's table by name. */
export function drawEntries(pen, plan, checked, addresses) {
  const radius = checked.radius / plan.frame.size;
  view.drawPicture(checked.unreached);
  for (const [name, { x, y, level }] of Object.entries(addresses)) {
    const at = plan.fromMetres([x, y], level);
    const faulty = Object.hasOwn(checked.faults.addresses ?? {}, name);
    pen.circle(at, Math.max(0.12, 1.5 * pen.pixel), { fill: INK.place, alpha: 0.7 });
    if (faulty) markFault(pen, at, radius);
    if (faulty || view.camera.scale >= NEAR) view.name(name, at, faulty ? INK.bad : INK.dim);
  }
  for (const entry of entries) {
    (({ zones: drawZone, doors: drawDevice, lifts: drawDevice })[entry.kind] ?? drawSpot)(pen, plan, entry, radius);
  }
  picker.draw(pen);
}
