// The operator's orders, and the alerts that offer them.

import { agreed, send } from "../common/calls.js";
import { $, clockTime, fillList } from "../common/dom.js";
import { picker } from "../common/picker.js";
import { view } from "../drawing/floor.js";
import { state } from "./live.js";
import { stationShown } from "./stations.js";

const taskPath = (id, verb) => `api/v1/tasks/${encodeURIComponent(id)}/${verb}`;
export const order = (name, more = {}) => send("api/v1/orders", { order: name, ...more });

export function confirmTask({ id, stops_done: done }) {
  return send(taskPath(id, "confirm"), { stop: done + 1 }, `Confirmed ${id}`);
}

export async function cancelTask(id) {
  const question = `Cancel task ${id}? A load that is on board stays there.`;
  if (await agreed(question, "Cancel it")) await send(taskPath(id, "cancel"), {}, `Cancelled ${id}`);
}

async function locate(robot) {
  const points = await picker.ask(`Tap where ${robot} stands`, "Tap a point that it faces");
  if (!points) return;
  const { x, y, level } = view.plan.placeAt(points[0]);
  const [toX, toY] = view.plan.toMetres(points[1], level);
  const where = `x ${x}, y ${y}${level ? ` on ${level}` : ""}`;
  if (await agreed(`${robot} stands at ${where}, and faces the second point?`, "Locate it")) {
    const pose = { x, y, level, yaw: Math.atan2(toY - y, toX - x) };
    await send("api/v1/orders", { order: "locate", robot, ...pose }, `Located ${robot}`);
  }
  picker.end();
}

async function orderArea(verb) {
  const points = await picker.ask("Tap one corner of the area", "Tap the opposite corner");
  if (!points) return;
  const [from, to] = points.map((point) => view.plan.cellAt(point));
  const [cols, rows] = from.map((at, axis) => Math.abs(to[axis] - at) + 1);
  if (await agreed(`${verb} ${cols} by ${rows} cells?`, `${verb} them`)) {
    const level = view.plan.levelAt(points[0]);
    const first = view.plan.ownCell(from);
    await order(verb.toLowerCase(), {
      area: [...first, ...to.map((at, axis) => at - from[axis] + first[axis])],
      level,
    });
  }
  picker.end();
}

const openTasksOf = (robot) => state.tasks.filter((task) => task.robot === robot);
const failing = (tasks) => (tasks.length ? ` This fails task ${tasks.map(({ id }) => id).join(", ")}.` : "");

/** It names the task, so that a load which the robot has picked up since is left alone. */
async function unload({ robot, task }) {
  const { left_on_board: left = [], carrying } = state.robots.find(({ name }) => name === robot) ?? {};
  const loads = task ? [task] : left.length ? left : [carrying];
  const doomed = openTasksOf(robot).filter(({ id }) => loads.includes(id));
  const question = `Has the load of task ${loads.join(", ")} been taken off ${robot}?${failing(doomed)}`;
  if (!(await agreed(question, "It is off"))) return;
  for (const id of loads) await order("unload", { robot, task: id });
}

async function remove({ robot }) {
  const question = `Has ${robot} been taken off the floor? Others will drive where it stood.`;
  if (await agreed(question + failing(openTasksOf(robot)), "It is gone")) await order("remove", { robot });
}

async function release({ device }) {
  const { kind, holders } = state.devices.find(({ name }) => name === device);
  const held = holders.length ? ` It is held for ${holders.join(", ")}, and may shut or move.` : "";
  const question = `Take the ${kind} ${device} from the fleet, until you give it back?${held}`;
  if (await agreed(question, "Release it")) await order("release", { device });
}

/** For each remedy: its button's label, and what that does with an alert's robot, task or device. */
const REMEDIES = {
  confirm: ["Confirm", ({ task }) => confirmTask(state.tasks.find(({ id }) => id === task))],
  cancel: ["Cancel the task", ({ task }) => cancelTask(task)],
  unload: ["Unload", unload],
  remove: ["Remove", remove],
  locate: ["Locate", ({ robot }) => locate(robot)],
  close: ["Close an area", () => orderArea("Close")],
  open: ["Open an area", () => orderArea("Open")],
  retire: ["Retire", ({ robot }) => order("retire", { robot })],
  reinstate: ["Reinstate", ({ robot }) => order("reinstate", { robot })],
  stop: ["Stop", ({ robot }) => order("stop", { robot })],
  clear: ["Clear the stop", ({ robot }) => order("clear", { robot: robot ?? "" })],
  release: ["Release", release],
  reclaim: ["Give back", ({ device }) => order("reclaim", { device })],
  resume: ["Resume", () => order("resume")],
};

export function remedyButtons(names, subject) {
  return Object.fromEntries(names.map((name) => [REMEDIES[name][0], () => REMEDIES[name][1](subject)]));
}

/** A station's page shows only the faults. */
export function showAlerts(alerts) {
  const shown = alerts.filter(({ level }) => level === "fault" || !stationShown());
  fillList(
    $("alerts"),
    shown.map((alert) => ({
      key: JSON.stringify(alert.remedies.length ? [alert.robot, alert.task, alert.device, alert.remedies] : alert.text),
      title: alert.text,
      badge: alert.since ? `since ${clockTime(alert.since)}` : "",
      kind: alert.level,
      buttons: remedyButtons(alert.remedies, alert),
    })),
  );
}

$("stop").onclick = () => order("stop");
$("pause").onclick = () => order(state?.paused ? "resume" : "pause");
$("close").onclick = () => orderArea("Close");
