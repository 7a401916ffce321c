// Shows the floor as it was. The period is written into the page, or else the address names it.

import { call } from "../common/calls.js";
import { $, fillList, joined, percent, setText } from "../common/dom.js";
import { entryRow, exactTime, fieldTime } from "../common/entries.js";
import { Player } from "../common/player.js";
import { batteryInk, openFloor, robotColour, view } from "../drawing/floor.js";
import { INK } from "../drawing/pen.js";
import { Recording } from "./recording.js";

const [BEFORE, AFTER, LEAD, LISTED] = [180, 420, 10, 300];
const player = new Player($("moment"));
const asked = new URLSearchParams(location.search);
const secondsOf = (name) => new Date(asked.get(name) ?? Number.NaN) / 1000;
let past;
let recording;
let listed;

function drawn(robot, number) {
  const { plan } = view;
  const { size } = plan.frame;
  const { x, y, angle, level, radius, footprint } = robot;
  const outline = footprint.flatMap((ahead, n) => (n % 2 ? [] : [[ahead / size, -footprint[n + 1] / size]]));
  const alert = Boolean(robot.silent || robot.fault || robot.stopped);
  const at = plan.fromMetres([x, y], level);
  return {
    ...robot,
    at,
    angle: plan.turned(angle, level),
    radius: radius / size,
    outline,
    alert,
    colour: robotColour(number),
  };
}

function robotRow({ name, colour, alert, silent, fault, activity = "", task, level, battery }) {
  const doing = fault || activity;
  return {
    key: name,
    title: name,
    colour: alert ? INK.bad : colour,
    detail: joined(view.plan.levels.length > 1 && level, silent && "silent", doing, !doing.includes(task) && task),
    badge: battery >= 0 ? percent(battery) : "",
    ink: batteryInk(battery),
    kind: name === view.chosen ? "chosen" : "",
    open: () => view.choose(name),
  };
}

function showLists(time, robots, { active = [], waiting = [] }) {
  const holds = ({ began_at: began, ended_at: ended }) => began <= time && time <= Math.max(ended ?? time, began + 3);
  const alerts = past.entries.filter((entry) => ["alert", "restart"].includes(entry.kind) && holds(entry));
  fillList(
    $("alerts"),
    alerts.map(({ number, text, level }) => ({ key: number, title: text, kind: level })),
  );
  const first = (robot) => Number(robot.name === asked.get("robot"));
  fillList($("robots"), [...robots].sort((a, b) => first(b) - first(a)).map(robotRow));
  const tasks = new Map($("open-tasks").open ? [...active, ...waiting, ...active] : []);
  const row = ([id, { robot, goal, reason }]) => ({
    key: id,
    title: id,
    detail: joined(robot, goal && `to ${goal}`, reason),
  });
  fillList($("tasks"), [...tasks].map(row));
}

function scene(frameTime) {
  const time = past.start + player.advance(frameTime);
  const then = recording.at(time);
  if (view.site !== past.sites[then.site]) view.show(past.sites[then.site]);
  const robots = then.poses.map(drawn);
  setText($("clock"), exactTime(1000 * time));
  setText($("gap"), then.recorded ? "" : "Nothing was recorded at this time");
  const moment = [Math.floor(2 * time), view.chosen, $("open-tasks").open].join();
  if (moment !== listed) showLists(time, robots, then);
  listed = moment;
  return {
    robots,
    tasks: [...then.active.values()].map(({ robot, stops = [] }) => ({ robot, stops, active: true })),
    closed: then.floor.get("").closed,
    devices: [...then.devices.values()],
    moving: player.playing,
  };
}

function showLog() {
  const row = (entry) => ({
    ...entryRow({ ...entry, began_at: 1000 * entry.began_at, ended_at: entry.ended_at && 1000 * entry.ended_at }),
    open() {
      if (entry.robot && entry.robot !== view?.chosen) view?.choose(entry.robot);
      player.seek(entry.began_at - past.start + 0.01);
    },
  });
  const grave = past.entries.filter(({ kind }) => kind !== "wait");
  fillList($("log"), (past.entries.length > LISTED ? grave : past.entries).map(row).reverse());
}

function goTo(time) {
  location.search = new URLSearchParams({ at: new Date(1000 * time).toISOString() });
}

async function fetchPeriod() {
  const at = secondsOf("at") || Date.now() / 1000;
  const [from, to] = [secondsOf("from") || at - BEFORE, secondsOf("to") || at + AFTER];
  $("jump").value = fieldTime(1000 * at);
  const shown = $("jump").value;
  $("jump").onblur = () => ![shown, ""].includes($("jump").value) && goTo(new Date($("jump").value) / 1000);
  $("jump").onkeydown = ({ key }) => key === "Enter" && $("jump").blur();
  $("earlier").onclick = () => goTo(from - AFTER);
  $("later").onclick = () => goTo(to + BEFORE);
  const [start, end] = [from, to].map((time) => new Date(1000 * time).toISOString());
  return call(`api/past?${new URLSearchParams({ from: start, to: end })}`);
}

async function begin() {
  const packed = $("trace").textContent;
  for (const element of document.querySelectorAll(".served")) element.hidden = Boolean(packed);
  past = packed ? JSON.parse(packed) : await fetchPeriod();
  recording = new Recording(past.clips);
  const [first, last] = past.kept ?? [];
  if (past.clips.length) [past.start, past.end] = [Math.max(past.start, first), Math.min(past.end, last)];
  showLog();
  if (!past.clips.length) {
    const kept = past.kept ? ` The logbook has ${exactTime(1000 * first)} to ${exactTime(1000 * last)}.` : "";
    throw new Error(`Nothing was recorded at this time.${kept}`);
  }
  $("moment").max = past.end - past.start;
  openFloor(past.sites[past.clips[0].site], scene);
  const task = recording.beginningOf(asked.get("task"));
  view.choose(task?.robot ?? asked.get("robot") ?? "");
  player.seek((task?.time ?? (secondsOf("at") - LEAD || 0)) - past.start, !packed);
}

$("open-tasks").ontoggle = () => view?.redraw();
const address = new URL(location.href);
address.searchParams.delete("token"); // It is in a cookie by now.
if (asked.has("token")) history.replaceState(null, "", address);
begin().catch(({ message }) => setText($("gap"), message));
