// The page Robots: the counts of tasks, each robot, and the doors and lifts.

import { $, fillList, joined, percent, setText } from "../common/dom.js";
import { batteryInk, view } from "../drawing/floor.js";
import { INK } from "../drawing/pen.js";
import { remedyButtons } from "./commands.js";
import { loadWords, STATES, state } from "./fleet.js";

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

export function showRobots() {
  if (!state) return;
  for (const name of STATES) setText($(name), state[name]);
  setText($("throughput"), `${Math.round(state.throughput)} tasks an hour`);
  fillList($("robots"), state.robots.map(robotRow));
  $("devices-title").hidden = !state.devices.length;
  fillList($("devices"), state.devices.map(deviceRow));
}
