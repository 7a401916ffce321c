// The site editor. The server judges every change as it would judge the file.

import { call, send } from "../common/calls.js";
import { $, percent, plural, setText } from "../common/dom.js";
import { picker } from "../common/picker.js";
import { openFloor, view } from "../drawing/floor.js";
import { INK } from "../drawing/pen.js";
import { askArea, askCabins, askDoor, askOnLevel, cornersOf, drawDevice, USUAL_SECONDS } from "./editor_devices.js";
import { NAMED, NOUNS, numberOf, showFaults, showRows, titleOf } from "./editor_rows.js";

let checked;
let target;
let saved;
let checks = 0;
/** Each has a `kind`, its `value` in the site file, perhaps a `fault`, and if it is `NAMED` its `name`. */
export let entries = [];
const undone = [];

export const ofKind = (wanted) => entries.filter(({ kind }) => kind === wanted);

function edits() {
  const listed = (kind) =>
    kind in NAMED
      ? Object.fromEntries(ofKind(kind).map(({ name, value }) => [name, value]))
      : ofKind(kind).map(({ value }) => value);
  return Object.fromEntries(Object.keys(NOUNS).map((kind) => [kind, listed(kind)]));
}

const isSaved = () => JSON.stringify(edits()) === saved;

/** Doors and lifts share their names. */
export function isTaken(name, own) {
  const alike = entries.filter((entry) => entry !== own && NAMED[entry.kind] === NAMED[own.kind]);
  return alike.some((entry) => entry.name.toLowerCase() === name.toLowerCase());
}

function freeName(kind) {
  const name = (number) => `${NOUNS[kind].toLowerCase()}_${number}`;
  let number = 1;
  while (isTaken(name(number), { kind })) number++;
  return name(number);
}

function showVerdict(fault) {
  const fine = isSaved() ? `Saved in ${target}` : `Not saved yet. It goes to ${target}`;
  setText($("verdict"), fault || (undone.length || !isSaved() ? fine : ""), fault ? "text bad" : "text dim");
  $("save").disabled = Boolean(fault) || isSaved();
  $("download").hidden = Boolean(fault);
}

function takeCheck(answer) {
  checked = answer;
  for (const [kind, faults] of Object.entries(answer.faults)) {
    for (const [number, entry] of ofKind(kind).entries()) entry.fault = faults[entry.name ?? number];
  }
  const faulty = entries.filter(({ fault }) => fault).length;
  setText($("reach"), `robots reach ${percent(answer.reached)} of the connected floor`);
  $("download").href = `data:text/yaml,${encodeURIComponent(answer.text)}`;
  showVerdict(faulty ? `${plural(faulty, "place")} cannot be served` : answer.fault);
  showFaults();
  view.show(answer.site);
}

async function check() {
  const number = ++checks;
  $("save").disabled = true;
  $("undo").disabled = !undone.length;
  setText($("verdict"), "Checking", "text dim");
  view.redraw();
  const answer = await call("api/site/check", edits()).catch(({ message }) => ({ error: message }));
  if (number === checks && answer.error) showVerdict(answer.error);
  else if (number === checks) takeCheck(answer);
}

/** Text that is being typed keeps its row, so that the click that ends it is not lost. */
export function change(edit, newRows = true) {
  undone.push(JSON.stringify(entries));
  edit();
  if (newRows) showRows();
  check();
}

/** Resolves to the keys that say where an entry is, or to null if the user backs out. */
async function askPlace({ kind, value }) {
  if (kind === "doors") return askDoor();
  if (kind === "lifts") return askCabins(value);
  const found = await (kind === "zones" ? askArea("the zone") : askOnLevel(["Tap where the robot shall stand"]));
  if (!found) return null;
  const [x, y] = kind === "zones" ? [] : found.metres[0];
  return { x, y, corners: kind === "zones" ? found.metres : undefined, level: found.level };
}

/** Put an entry, new or old, where the user taps. */
export async function place(entry) {
  const where = await askPlace(entry);
  if (!where) return;
  change(() => {
    Object.assign(entry.value, where);
    if (!entries.includes(entry)) entries.push(entry);
  });
  const row = $("places").children[entries.indexOf(entry)];
  row.querySelector("button").focus();
}

function drawEntries(pen, plan) {
  view.drawPicture(checked.unreached);
  for (const entry of entries) {
    const {
      kind,
      fault,
      value: { x, y, yaw, level },
    } = entry;
    const ink = fault ? INK.bad : INK.place;
    if (kind in USUAL_SECONDS) {
      drawDevice(pen, plan, entry);
      continue;
    }
    if (kind === "zones") {
      const points = cornersOf(entry.value).map((at) => plan.fromMetres(at, level));
      pen.shape(points, { line: INK.dim, dashed: true });
      if (points.length) pen.label(titleOf(entry), points[0], INK.dim);
      continue;
    }
    const at = plan.fromMetres([x, y], level);
    const radius = checked.radius / plan.frame.size;
    view.drawPlace(kind, at);
    if (fault) pen.circle(at, Math.max(radius, 7 * pen.pixel), { line: ink, width: 3 });
    if (yaw !== undefined) pen.arrowhead(at, plan.turned(yaw, level), Math.max(0.6, 10 * pen.pixel), INK.text);
    view.name(entry.name ?? numberOf(entry), at, ink);
  }
  picker.draw(pen);
}

async function save() {
  const sent = edits();
  const answer = await send("api/site/save", sent, "Saved. A running fleet takes it when its server is restarted");
  if (!answer) return;
  saved = JSON.stringify(sent);
  showVerdict("");
}

async function begin() {
  const answer = await call("api/site");
  entries = Object.keys(NOUNS).flatMap((kind) =>
    Object.entries(answer.edits[kind]).map(([name, value]) => ({
      kind,
      name: kind in NAMED ? name : undefined,
      value,
    })),
  );
  [target, saved, checked] = [answer.target, JSON.stringify(edits()), answer];
  document.body.classList.toggle("viewing", answer.role === "view");
  openFloor(answer.site, () => ({ more: drawEntries }), { onPoint: (point) => picker.take(point) });
  $("new-lift").hidden = view.plan.levels.length < 2;
  showRows();
  takeCheck(answer);
}

$("tools").onclick = ({ target: { value: kind } }) => {
  if (!kind || !view) return;
  place({ kind, name: kind in NAMED ? freeName(kind) : undefined, value: kind === "zones" ? { keep_out: true } : {} });
};
$("undo").onclick = () => {
  entries = JSON.parse(undone.pop());
  showRows();
  check();
};
$("save").onclick = save;
$("console").hidden = !location.pathname.endsWith("/editor");
addEventListener("beforeunload", (event) => view && !isSaved() && event.preventDefault());
history.replaceState(null, "", location.pathname);
begin().catch(({ message }) => setText($("verdict"), message, "text bad"));
