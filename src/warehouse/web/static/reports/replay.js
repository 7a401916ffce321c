// Plays the trace that is written into the page.

import { $ } from "../common/dom.js";
import { Player } from "../common/player.js";
import { between, openFloor, robotColour } from "../drawing/floor.js";

const trace = JSON.parse($("trace").textContent);
const STEPS = trace.robots[0]?.actions.length ?? 0;
const KEY_STEPS = 64;
const HEADINGS = "ESWN";
const OFFSETS = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];
const nameOf = (number) => `robot ${number}`;
const keyframes = [
  trace.robots.map(({ start, heading }, number) => ({
    name: nameOf(number),
    colour: robotColour(number),
    x: start[0] + 0.5,
    y: start[1] + 0.5,
    angle: (HEADINGS.indexOf(heading ?? "E") * Math.PI) / 2,
  })),
];
const player = new Player($("step"), true);
let shown = { step: -1 };

function advance(robots, step) {
  return robots.map((robot, number) => {
    const action = trace.robots[number].actions[step] ?? ".";
    let heading = Math.round(robot.angle / (Math.PI / 2));
    if (HEADINGS.includes(action)) heading = HEADINGS.indexOf(action);
    heading = (heading + ({ R: 1, L: 3 }[action] ?? 0)) % 4;
    const [dx, dy] = ".RL".includes(action) ? [0, 0] : OFFSETS[heading];
    return { ...robot, x: robot.x + dx, y: robot.y + dy, angle: (heading * Math.PI) / 2 };
  });
}

function robotsAt(step) {
  const key = Math.min(Math.floor(step / KEY_STEPS), keyframes.length - 1);
  let [at, robots] = [key * KEY_STEPS, keyframes[key]];
  if (shown.step > at && shown.step <= step) [at, robots] = [shown.step, shown.robots];
  while (at < step) {
    robots = advance(robots, at++);
    if (at % KEY_STEPS === 0) keyframes[at / KEY_STEPS] = robots;
  }
  return robots;
}

/** A robot's active task is the one whose next stop it serves first. */
function tasksAt(step) {
  const tasks = [];
  const first = new Map();
  let done = 0;
  for (const { stops, released, robot, reached } of trace.tasks) {
    if (released > step) continue;
    const served = reached.filter((time) => time <= step).length;
    if (served === stops.length) {
      done++;
      continue;
    }
    const task = { robot: nameOf(robot), stops: stops.slice(served), due: reached[served] };
    if (task.due < (first.get(robot)?.due ?? Infinity)) first.set(robot, task);
    tasks.push(task);
  }
  for (const task of first.values()) task.active = true;
  return { tasks, done };
}

function scene(time) {
  const position = player.advance(time);
  const step = Math.floor(position);
  if (step !== shown.step) {
    const robots = robotsAt(step);
    shown = { step, robots, next: advance(robots, step), ...tasksAt(step) };
    $("summary").textContent =
      `${robots.length} robots · step ${step} of ${STEPS} · ` + `${shown.done} of ${trace.tasks.length} tasks done`;
  }
  const robots = shown.robots.map((robot, i) => between(robot, shown.next[i], position - step));
  return { robots, tasks: shown.tasks, moving: player.playing };
}

openFloor({ rows: trace.rows }, scene);
$("step").max = STEPS;
