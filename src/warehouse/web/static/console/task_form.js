// The form for one task. Nothing but its last button adds anything.

import { agreed, toast } from "../common/calls.js";
import { $, add, setText } from "../common/dom.js";
import { picker } from "../common/picker.js";
import { view } from "../drawing/floor.js";
import { INK } from "../drawing/pen.js";
import { stopName } from "./fleet.js";
import { command } from "./link.js";

let draftStops = [];
let draftId = "";

/** A form keeps its id until the server has taken it, so that sending it again adds nothing. */
export function resetForm() {
  const random = crypto.getRandomValues(new Uint32Array(2));
  [draftStops, draftId] = [[], `web-${[...random].map((number) => number.toString(36)).join("")}`];
  $("new").reset();
  showDraft();
}

/** A group is offered like a station, and stands for whichever of its own the scheduler chooses. */
export function offerStations({ stations, groups }) {
  const chosen = $("station").value;
  const labels = new Map([
    ...stations.map(([name]) => [name, name]),
    ...groups.map(([name]) => [name, `${name} (any)`]),
  ]);
  $("station").replaceChildren();
  for (const [name, label] of labels) add($("station"), "option", label, { value: name }).selected = name === chosen;
  draftStops = draftStops.filter(({ station }) => !station || labels.has(station));
  showDraft();
  $("station").hidden = $("add-station").hidden = !stations.length;
}

function addStop(place) {
  draftStops.push(place);
  showDraft();
}

function showDraft() {
  $("stops").replaceChildren();
  draftStops.forEach((stop, number) => {
    const item = add($("stops"), "div", "", { class: "line stop" });
    add(item, "b", `${number + 1}. ${stopName(stop)}`);
    const dwell = add(add(item, "label", "Stand, s"), "input", "", { type: "number", min: 0, step: "any" });
    const wait = add(add(item, "label", "Confirm"), "input", "", { type: "checkbox" });
    Object.assign(dwell, {
      value: stop.dwell ?? "",
      placeholder: stop.station ? "usual" : "0",
      oninput: () => (stop.dwell = dwell.value ? Number(dwell.value) : undefined),
    });
    Object.assign(wait, { checked: stop.confirm, oninput: () => (stop.confirm = wait.checked) });
    add(item, "button", "✕", { type: "button", "aria-label": `Remove stop ${number + 1}` }).onclick = () => {
      draftStops.splice(number, 1);
      showDraft();
      $("add-point").focus();
    };
  });
  $("submit").disabled = !draftStops.length;
  view?.redraw();
}

/** Returns where a stop may be served: at one point, or at each station of a group. */
function pointsOf({ station, x, y, level }, plan) {
  if (!station) return [plan.fromMetres([x, y], level)];
  const names = new Map(view.site.groups).get(station) ?? [station];
  return view.site.stations.filter(([name]) => names.includes(name)).map(([, ...at]) => plan.fromGrid(at));
}

export function drawDraft(pen, plan) {
  const stops = draftStops.map((stop) => pointsOf(stop, plan));
  const way = stops.map(([first]) => first);
  pen.shape(way, { open: true, line: INK.text, dashed: true });
  for (const [number, points] of stops.entries()) {
    for (const point of points) {
      pen.circle(point, 9 * pen.pixel, { fill: INK.floor, line: INK.text });
      pen.label(number + 1, [point[0], point[1] + 6 * pen.pixel], INK.text);
    }
  }
}

/** A tap near a station means the station, and any other the middle of its cell. */
async function pickStop() {
  const [point] = (await picker.ask("Tap the place of the stop")) ?? [];
  const { plan } = view;
  if (!point) return;
  picker.end();
  const gap = ([, ...at]) => Math.hypot(...plan.fromGrid(at).map((value, axis) => value - point[axis]));
  const [nearest] = [...view.site.stations].sort((a, b) => gap(a) - gap(b));
  const cell = plan.cellAt(point);
  if (nearest && gap(nearest) < 0.6) addStop({ station: nearest[0] });
  else if (plan.isFree(cell)) addStop(plan.placeAt(plan.centre(cell)));
  else toast("That place is blocked", true);
  $("add-point").focus({ preventScroll: true });
}

function draftTask() {
  const form = Object.fromEntries(new FormData($("new")));
  const time = (text) => (text ? new Date(text).toISOString() : null);
  return {
    id: form.order.trim() || draftId,
    stops: draftStops,
    priority: Number(form.priority),
    load: Number(form.load),
    robot: form.robot.trim() || null,
    needs: form.needs.trim() || null,
    release: time(form.release),
    due: time(form.due),
  };
}

/** Returns why it is not to be added, or nothing. The user may insist on one that would fail. */
async function objection(task, { status, error, warning }) {
  if (status === 409 || (status === 200 && task.id !== draftId)) {
    const known = await command(`api/v1/tasks/${encodeURIComponent(task.id)}`);
    return `there is a task ${task.id} already${known ? `, which is ${known.state}` : ""}. Use another order number`;
  }
  if (warning && !(await agreed(`This task would fail: ${warning}.`, "Add it all the same"))) return warning;
  return error;
}

async function submitTask(event) {
  event.preventDefault();
  const draft = draftTask();
  setText($("not-added"), "");
  const trial = await command("api/v1/trials", { tasks: [draft] });
  const cause = trial && (await objection(draft, trial.results[0]));
  if (cause) setText($("not-added"), `Not added: ${cause}`);
  const task = trial && !cause && (await command("api/v1/tasks", draft));
  if (!task) return;
  const failed = task.state === "failed";
  toast(failed ? `Task ${task.id} has failed: ${task.reason}` : `Task ${task.id} is ${task.state}`, failed);
  resetForm();
}

$("add-station").onclick = () => addStop({ station: $("station").value });
$("add-point").onclick = pickStop;
$("new").onsubmit = submitTask;
