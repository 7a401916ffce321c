// The figures, the robots and the tasks beside the floor.

import { send } from "../common/calls.js";
import { $, clockTime, duration, fillList, joined, percent, setText } from "../common/dom.js";
import { batteryInk, view } from "../drawing/floor.js";
import { INK } from "../drawing/pen.js";
import { cancelTask, remedyButtons } from "./commands.js";
import { robotsByName, showPage, state } from "./live.js";

const STATES = ["queued", "assigned", "active", "done", "failed", "cancelled"];
let found = null;
let searchTimer;

export const loadWords = (load) => load && `load ${Number(load.toFixed(2))}`;

export function stopName({ station, x, y, col, row, level }) {
  const place = x === undefined ? `col ${col}, row ${row}` : `(${x.toFixed(1)}, ${y.toFixed(1)})`;
  return station ?? (level ? `${place} on ${level}` : place);
}

function robotRow(robot) {
  const notes = joined(
    state.robots.some((other) => other.type && other.type !== robot.type) && robot.type,
    view.plan.levels.length > 1 && robot.doing !== "riding" && robot.level,
    robot.silent && "silent",
    robot.out_of_service && "out of service",
    robot.fault || robot.activity,
    !(robot.fault || robot.activity).includes(robot.task) && robot.task,
    robot.carrying && `${loadWords(robot.load) || "load"} on board`,
  );
  const chosen = robot.name === view.chosen;
  const service = robot.out_of_service ? "reinstate" : "retire";
  const orders = [robot.stopped ? "clear" : "stop", ...(chosen ? ["locate", service] : [])];
  return {
    key: robot.name,
    title: robot.name,
    colour: robot.alert ? INK.bad : robot.colour,
    detail: notes,
    badge: robot.battery >= 0 ? joined(robot.charging && "charger", percent(robot.battery)) : "",
    ink: batteryInk(robot.battery),
    kind: chosen ? "chosen" : "",
    open: () => view.choose(robot.name),
    buttons: remedyButtons(orders, { robot: robot.name }),
  };
}

function deviceRow({ name, kind, activity, level, holders, waiting, fault, released }) {
  return {
    key: name,
    title: `${kind === "lift" ? "Lift" : "Door"} ${name}`,
    colour: fault ? INK.bad : INK.door,
    detail: joined(
      kind === "door" && level,
      activity,
      holders.length && `held for ${holders.join(", ")}`,
      waiting.length && `waiting: ${waiting.join(", ")}`,
    ),
    buttons: remedyButtons([released ? "reclaim" : "release"], { device: name }),
  };
}

export function taskRow(task) {
  const open = STATES.indexOf(task.state) < 3;
  return {
    key: task.id,
    title: task.id,
    colour: open ? (robotsByName.get(task.robot)?.colour ?? INK.dim) : INK.grid,
    detail: joined(
      task.stops.map(stopName).join(" → "),
      task.robot,
      open && task.slot && `slot ${task.slot}`,
      loadWords(task.load),
      task.priority && `priority ${task.priority}`,
      task.late ? `${duration(task.late)} late` : open && task.due_at && `due ${clockTime(task.due_at)}`,
      task.ended_at && `ended ${clockTime(task.ended_at)}`,
      task.reason,
    ),
    badge: task.state,
    ink: { active: "", done: "good", failed: "bad" }[task.state] ?? "dim",
    buttons: open ? { Cancel: () => cancelTask(task.id) } : {},
  };
}

export function showRobots() {
  for (const name of STATES) setText($(name), state[name]);
  setText($("throughput"), `${Math.round(state.throughput)} tasks an hour`);
  fillList($("robots"), state.robots.map(robotRow));
  $("devices-title").hidden = !state.devices.length;
  fillList($("devices"), state.devices.map(deviceRow));
}

export function showTasks() {
  const live = new Map([...state.tasks, ...state.recent].map((task) => [task.id, task]));
  for (const id of found?.tasks.keys() ?? []) if (live.has(id)) found.tasks.set(id, live.get(id));
  const tasks = [...(found?.tasks ?? live).values()];
  const open = state.queued + state.assigned + state.active;
  const partly = open > state.tasks.length ? `${state.tasks.length} of ${open} open tasks` : "Open and recent";
  setText($("listed"), found ? `${tasks.length} found, the newest first` : partly);
  $("older").hidden = !found?.next;
  fillList($("tasks"), tasks.map(taskRow));
}

/** The server reads only so many tasks for a page, so an empty one is followed at once. */
async function searchOn(search) {
  const answer = await send(search.next);
  if (!answer || search !== found) return;
  for (const task of answer.tasks) search.tasks.set(task.id, task);
  search.next = answer.next;
  showPage();
  if (search.next && !answer.tasks.length) await searchOn(search);
}

$("search").oninput = () => {
  clearTimeout(searchTimer);
  searchTimer = setTimeout(() => {
    const search = $("search").value.trim();
    const query = new URLSearchParams({ search, newest_first: true });
    found = search ? { tasks: new Map(), next: `api/v1/tasks?${query}` } : null;
    if (found) searchOn(found);
    else showPage();
  }, 250);
};
$("older").onclick = () => searchOn(found);
