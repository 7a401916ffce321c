// Shows the rehearsals that are written into the page.

import { $, add, duration, fillRows, percent, plural } from "../common/dom.js";
import { Player } from "../common/player.js";
import { between, openFloor, robotColour, view } from "../drawing/floor.js";
import { INK } from "../drawing/pen.js";

const { site, runs } = JSON.parse($("trace").textContent);
const NOTES = 20;
const BUSIEST = 12;
const RATE = runs.some((each) => each.lines_an_hour) ? "lines_an_hour" : "tasks_an_hour";
let run;
let heat;
/** The site's stations that are neither listed nor named on the floor. */
let quiet = [];
const player = new Player($("moment"));

function drawCurve() {
  const curve = $("curve");
  const most = Math.max(1, ...runs.map((each) => each[RATE]));
  const x = (each) => 20 + (320 * each.robots) / runs.at(-1).robots;
  const y = (each) => 145 - (120 * each[RATE]) / most;
  curve.replaceChildren();
  add(curve, "line", "", { x1: 20, x2: 355, y1: 145, y2: 145 });
  add(curve, "polyline", "", { points: runs.map((each) => `${x(each)},${y(each)}`).join(" ") });
  for (const each of runs) {
    add(curve, "circle", "", { cx: x(each), cy: y(each), r: 4, class: each === run ? "chosen" : "" });
    add(curve, "text", Math.round(each[RATE]), { x: x(each), y: y(each) - 10, class: "value" });
    add(curve, "text", each.robots, { x: x(each), y: 162 });
  }
}

function showFigures() {
  const lead = run.release_to_done;
  fillRows($("output"), [
    ["Stops an hour", Math.round(run.stops_an_hour)],
    ...(run.lines_an_hour ? [["Lines an hour", Math.round(run.lines_an_hour)]] : []),
    ["Tasks an hour", Math.round(run.tasks_an_hour)],
  ]);
  $("limit").textContent = `The limit is ${run.limit}.`;
  $("advice").textContent = run.advice;
  fillRows($("figures"), [
    ["All", run.film.tasks.length],
    ["Done, failed, left", `${run.tasks_done}, ${run.tasks_failed}, ${run.tasks_left}`],
    ["Cancelled", run.tasks_cancelled],
    ["Late", run.tasks_late],
    ["Release to done: median, longest", lead ? `${duration(lead.median)}, ${duration(lead.longest)}` : "-"],
    ["Contacts", run.contacts],
  ]);
  fillRows(
    $("time"),
    Object.entries(run.robot_time).map(([use, share]) => [use, percent(share), share, use]),
  );
  $("lifts-title").hidden = !run.lifts.length;
  fillRows(
    $("lifts"),
    run.lifts.map(({ name, rides, busy }) => [`${name}, ${plural(rides, "ride")}`, percent(busy), busy]),
  );
  const notes = [
    ...Object.entries(run.failures).map(([task, why]) => `Task ${task} failed: ${why}`),
    ...run.warnings,
    ...run.cancelled.map((task) => `Task ${task} was cancelled`),
    ...Object.entries(run.waiting).map(([task, why]) => `Task ${task} is left: ${why || "under way"}`),
  ];
  const more = notes.length > NOTES ? [`and ${notes.length - NOTES} more`] : [];
  const contacts = run.contact_list.map(
    ({ time, x, y, robot, other, level }) =>
      `at ${time} s: ${robot} touched ${other}, at x ${x}, y ${y}${level && ` on ${level}`}`,
  );
  $("notes").textContent = [...contacts, ...notes.slice(0, NOTES), ...more].join("\n");
}

function showPlaces() {
  const used = [...run.stations, ...run.other_stations].sort((a, b) => b.busy - a.busy || b.stops - a.stops);
  const all = $("all").firstElementChild.checked;
  const listed = all ? used : used.slice(0, BUSIEST);
  fillRows(
    $("stations"),
    listed.map(({ name, stops, busy }) => [`${name}, ${plural(stops, "stop")}`, percent(busy), busy]),
  );
  $("all").hidden = used.length <= BUSIEST;
  $("all").lastElementChild.textContent = `Show all ${used.length} places that had stops`;
  const names = new Set(listed.map(({ name }) => name));
  const isNamed = ([name]) => names.has(name) || site.stations.length <= 2 * BUSIEST;
  quiet = site.stations.filter((station) => !isNamed(station));
  view.show({ ...site, stations: site.stations.filter(isNamed) });
}

function drawQuiet(pen, plan) {
  for (const [, ...at] of quiet) {
    pen.circle(plan.fromGrid(at), Math.max(0.12, 1.5 * pen.pixel), { fill: INK.place, alpha: 0.7 });
  }
}

function choose(chosen) {
  run = chosen;
  const longest = run.film.waited.reduce((most, [, seconds]) => Math.max(most, seconds), 1);
  heat = run.film.waited.map(([cell, seconds]) => [cell, Math.sqrt(seconds / longest)]);
  $("scale").textContent = `full orange is ${duration(longest)} in one cell`;
  for (const [i, button] of [...$("fleets").children].entries()) button.setAttribute("aria-pressed", runs[i] === run);
  $("moment").max = run.sim_seconds;
  drawCurve();
  showFigures();
  showPlaces();
}

function robotsAt(moment) {
  const { interval, names, tracks } = run.film;
  const frame = moment / interval;
  return tracks.map((track, number) => {
    const at = (index) => {
      const first = Math.min(4 * index, track.length - 4);
      const [x, y, angle, battery] = track.slice(first, first + 4).map((value) => value / 100);
      const level = view.plan.levelAt(view.plan.fromGrid([x, y]));
      return { name: names[number], colour: robotColour(number), x, y, angle, battery, level };
    };
    return between(at(Math.floor(frame)), at(Math.floor(frame) + 1), frame % 1);
  });
}

/** A lift is shown on the level at which it last stood open. */
function devicesAt(moment) {
  return Object.entries(run.film.openings).map(([name, openings]) => {
    const [, until = -1, level] = openings.findLast(([from]) => from <= moment) ?? [];
    return { name, open: moment <= until, level };
  });
}

/** For each robot, the task whose next stop it serves first. */
function tasksAt(moment) {
  const next = new Map();
  for (const { robot, stops, served, ended } of run.film.tasks) {
    const times = stops.map((_, index) => served[index] ?? Infinity);
    const left = [...stops.keys()].filter((index) => times[index] > moment).sort((a, b) => times[a] - times[b]);
    const begun = left.length < stops.length;
    const first = times[left[0]] ?? -1;
    const due = first < Infinity ? first : begun ? (ended ?? Infinity) : -1;
    if (due <= moment) continue;
    const other = next.get(robot);
    const own = { robot, due, stops: left.map((index) => stops[index]), active: true };
    next.set(robot, { ...(due <= (other?.due ?? Infinity) ? own : other), carrying: begun || other?.carrying });
  }
  return next;
}

function scene(time) {
  const moment = player.advance(time);
  $("clock").textContent = `${duration(moment)} of ${duration(run.sim_seconds)}`;
  const tasks = tasksAt(moment);
  const robots = robotsAt(moment).map((robot, number) => ({
    ...robot,
    ...run.film.bodies[number],
    carrying: tasks.get(robot.name)?.carrying,
  }));
  const waits = $("waits").checked ? heat : [];
  const devices = devicesAt(moment);
  return { robots, tasks: [...tasks.values()], devices, heat: waits, more: drawQuiet, moving: player.playing };
}

openFloor(site, scene);
for (const each of runs) {
  add($("fleets"), "button", plural(each.robots, "robot")).onclick = () => choose(each);
}
$("curve-title").textContent = `${RATE === "lines_an_hour" ? "Lines" : "Tasks"} an hour, by the number of robots`;
$("all").onchange = showPlaces;
$("waits").onchange = () => view.redraw();
choose(runs.find((each) => each.recommended) ?? runs.at(-1));
