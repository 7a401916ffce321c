"use strict";

// The figures and lists beside the floor. All that comes from the fleet is set as text.

const STATES = ["queued", "assigned", "active", "done", "failed", "cancelled"];
const TREND_SECONDS = 600;
const trend = [];

function setText(element, text, className) {
  if (element.textContent !== String(text)) element.textContent = text;
  if (className !== undefined && element.className !== className) element.className = className;
}

/** Rows keep their elements, so that a click is not lost to an update. */
function fillList(list, rows) {
  const old = new Map([...list.children].map((item) => [item.dataset.key, item]));
  const keys = new Set(rows.map((row) => row.key));
  for (const [key, item] of old) if (!keys.has(key)) item.remove();
  let place = list.firstElementChild;
  for (const row of rows) {
    const item = old.get(row.key) ?? $("row").content.firstElementChild.cloneNode(true);
    if (item === place) place = place.nextElementSibling;
    else list.insertBefore(item, place);
    const content = JSON.stringify(row);
    if (item.content === content) continue;
    const [dot, { children: [title, detail] }, badge, button] = item.children;
    Object.assign(item, { content, className: row.chosen ? "chosen" : "" });
    item.dataset.key = row.key;
    dot.style.background = row.colour;
    setText(title, row.key);
    setText(detail, row.detail);
    setText(badge, row.badge, row.ink);
    setText(button, row.button);
    button.hidden = !row.button;
  }
}

function robotRow(robot, chosen) {
  const notes = [
    robot.silent && "silent",
    robot.stopped && "under its own emergency stop",
    robot.out_of_service && "out of service",
    robot.fault || robot.activity,
    !(robot.fault || robot.activity).includes(robot.task) && robot.task,
    robot.carrying && (robot.load ? `load ${robot.load} on board` : "load on board"),
  ];
  const level = `${robot.charging ? "charger · " : ""}${Math.round(100 * robot.battery)}%`;
  return {
    key: robot.name,
    colour: robot.alert ? INK.bad : robot.colour,
    detail: notes.filter(Boolean).join(" · "),
    badge: robot.battery >= 0 ? level : "",
    ink: batteryInk(robot.battery),
    button: robot.stopped ? "Clear" : "Stop",
    chosen: robot.name === chosen,
  };
}

function taskRow(task, colours) {
  const open = STATES.indexOf(task.state) < 3;
  const stops = task.stops.map((cell) => cell.join(",")).join(" → ");
  const notes = [stops, task.robot, task.priority && `priority ${task.priority}`,
    task.late && `${Math.round(task.late)} s late`, task.reason];
  return {
    key: task.id,
    colour: open ? (colours.get(task.robot) ?? INK.dim) : INK.grid,
    detail: notes.filter(Boolean).join(" · "),
    badge: task.state,
    ink: { active: "", done: "good", failed: "bad" }[task.state] ?? "dim",
    button: open ? "Cancel" : "",
  };
}

function showTrend(throughput) {
  const now = performance.now() / 1000;
  if (trend.length && now - trend.at(-1)[0] < 1) return;
  trend.push([now, throughput]);
  while (trend[0][0] < now - TREND_SECONDS) trend.shift();
  const first = trend[0][0], top = Math.max(1, ...trend.map(([, value]) => value));
  const points = trend.map(([time, value]) => [(100 * (time - first)) / (now - first || 1), 98 - (90 * value) / top]);
  const corners = [[-5, 110], [-5, points[0][1]], ...points, [105, points.at(-1)[1]], [105, 110]];
  $("trend").firstElementChild.setAttribute("points", corners.join(" "));
}

function showPanel(state, chosen) {
  for (const name of STATES) setText($(name), state[name]);
  setText($("throughput"), `${Math.round(state.throughput)} tasks an hour`);
  showTrend(state.throughput);
  setText($("fleet-size"), state.robots.length);
  fillList($("robots"), state.robots.map((robot) => robotRow(robot, chosen)));
  const open = state.queued + state.assigned + state.active;
  setText($("more"), open > state.tasks.length ? `(${state.tasks.length} of ${open} open)` : "");
  // Under the pointer, rows hold still: a Cancel must not land on the task that slid beneath it.
  const list = $("tasks"), colours = new Map(state.robots.map((r) => [r.name, r.colour]));
  const rows = new Map([...state.tasks, ...state.recent].map((task) => [task.id, taskRow(task, colours)]));
  const gone = (item) => ({ ...JSON.parse(item.content), badge: "", button: "" });
  const held = matchMedia("(hover: hover)").matches && list.matches(":hover") ? [...list.children] : [];
  const kept = held.map((item) => [item.dataset.key, rows.get(item.dataset.key) ?? gone(item)]);
  fillList(list, [...new Map([...kept, ...rows]).values()].slice(0, 400));
}
