// The operator's commands, as the buttons of alerts and lists give them.

import { agreed } from "../common/calls.js";
import { $ } from "../common/dom.js";
import { picker } from "../common/picker.js";
import { view } from "../drawing/floor.js";
import { state } from "./fleet.js";
import { command, emergencyStop } from "./link.js";

const taskPath = (id, verb) => `api/v1/tasks/${encodeURIComponent(id)}/${verb}`;
export const order = (name, more = {}, success = "") => command("api/v1/orders", { order: name, ...more }, success);

export function confirmTask({ id, stops_done: done }) {
  return command(taskPath(id, "confirm"), { stop: done + 1 }, `Confirmed ${id}`);
}

export async function cancelTask(id) {
  const question = `Cancel task ${id}? A load that is on board stays there.`;
  if (await agreed(question, "Cancel it")) await command(taskPath(id, "cancel"), {}, `Cancelled ${id}`);
}

async function locate(robot) {
  const points = await picker.ask(`Tap where ${robot} stands`, "Tap a point that it faces");
  if (!points) return;
  const { x, y, level } = view.plan.placeAt(points[0]);
  const [toX, toY] = view.plan.toMetres(points[1], level);
  const where = `x ${x}, y ${y}${level ? ` on ${level}` : ""}`;
  if (await agreed(`${robot} stands at ${where}, and faces the second point?`, "Locate it")) {
    await order("locate", { robot, x, y, level, yaw: Math.atan2(toY - y, toX - x) }, `Located ${robot}`);
  }
  picker.endIfAnswered();
}

async function orderArea(verb) {
  const points = await picker.askWithRepeats(
    "Tap one corner of the area",
    "Tap the opposite corner, or the same cell again",
  );
  if (!points) return;
  const [from, to] = points.map((point) => view.plan.cellAt(point));
  const [cols, rows] = from.map((at, axis) => Math.abs(to[axis] - at) + 1);
  const [cells, them] = cols * rows > 1 ? [`${cols} by ${rows} cells`, "them"] : ["this cell", "it"];
  if (await agreed(`${verb} ${cells}?`, `${verb} ${them}`)) {
    const first = view.plan.ownCell(from);
    const area = [...first, ...to.map((at, axis) => at - from[axis] + first[axis])];
    await order(verb.toLowerCase(), { area, level: view.plan.levelAt(points[0]) });
  }
  picker.endIfAnswered();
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
  dismiss: ["Dismiss", ({ task }) => order("dismiss", task ? { task } : {})],
  unload: ["Unload", unload],
  remove: ["Remove", remove],
  locate: ["Locate", ({ robot }) => locate(robot)],
  close: ["Close an area", () => orderArea("Close")],
  open: ["Open an area", () => orderArea("Open")],
  retire: ["Retire", ({ robot }) => order("retire", { robot })],
  reinstate: ["Reinstate", ({ robot }) => order("reinstate", { robot })],
  stop: ["Stop", ({ robot }) => emergencyStop(robot)],
  clear: ["Clear the stop", ({ robot }) => order("clear", { robot: robot ?? "" })],
  release: ["Release", release],
  reclaim: ["Give back", ({ device }) => order("reclaim", { device })],
  resume: ["Resume", () => order("resume")],
};

export function remedyButtons(names, subject) {
  return Object.fromEntries(names.map((name) => [REMEDIES[name][0], () => REMEDIES[name][1](subject)]));
}

$("stop").onclick = () => emergencyStop();
$("pause").onclick = () => order(state?.paused ? "resume" : "pause");
$("close").onclick = () => orderArea("Close");
