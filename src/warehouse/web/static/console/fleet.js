// The fleet's latest state, and the words in which every page names its places and loads.

import { robotColour } from "../drawing/floor.js";

export const OPEN = ["queued", "assigned", "active"];
export const STATES = [...OPEN, "done", "failed", "cancelled"];
export let state = null;
export let robotsByName = new Map();

/** `stops` names the robots under an emergency stop, and has an empty name for that of all. */
export function setState(news, stops) {
  state = news;
  state.robots.forEach((robot, number) => {
    robot.colour = robotColour(number);
    robot.carrying ||= robot.left_on_board.join();
    robot.stopped = stops.includes(robot.name);
    robot.alert = stops.includes("") || robot.stopped || robot.stop_unconfirmed || robot.silent || Boolean(robot.fault);
  });
  robotsByName = new Map(state.robots.map((robot) => [robot.name, robot]));
}

export const loadWords = (load) => load && `load ${Number(load.toFixed(2))}`;

export function stopName({ station, group, x, y, col, row, level }) {
  const place = x === undefined ? `col ${col}, row ${row}` : `(${x.toFixed(1)}, ${y.toFixed(1)})`;
  return station ?? group ?? (level ? `${place} on ${level}` : place);
}

/** A link to the replay. The keys are `at`, or `from` and `to`; and `robot` or `task`. */
export function watchLink(moment) {
  const given = Object.entries(moment).filter(([, value]) => value);
  return { label: "Watch", href: `past?${new URLSearchParams(given)}` };
}
