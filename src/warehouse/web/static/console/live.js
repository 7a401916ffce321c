// The console: the fleet's state comes over a WebSocket, and the address says which page is shown.

import { $, setText } from "../common/dom.js";
import { picker } from "../common/picker.js";
import { between, openFloor, robotColour, view } from "../drawing/floor.js";
import { showAlerts } from "./commands.js";
import { forgetHistory, showHistory, waited } from "./history.js";
import { showRobots, showTasks } from "./panel.js";
import { showStation, showStations, stationQueues, stopsLeft } from "./stations.js";
import { drawDraft, offerStations, resetForm } from "./task_form.js";

const GLIDE_MS = 250;
const SILENCE_MS = 5000;
const RETRY_MS = 1000;
const PAGES = {
  robots: showRobots,
  tasks: showTasks,
  add() {},
  stations: showStations,
  station: showStation,
  history: showHistory,
};
let socket;
let watchdog;
export let state = null;
let field = null;
let tasks = [];
export let robotsByName = new Map();
export let queues = new Map();
let glide = { from: new Map(), began: 0 };

function pageShown() {
  const name = location.hash.slice(1).split("/")[0];
  return Object.hasOwn(PAGES, name) ? name : "robots";
}

export function showPage() {
  if (state) PAGES[pageShown()]();
}

function turnPage() {
  const page = pageShown();
  document.body.dataset.page = page;
  for (const name of Object.keys(PAGES)) $(`${name}-page`).hidden = name !== page;
  for (const link of $("pages").children) link.ariaCurrent = link.hash === `#${page}` ? "page" : null;
  forgetHistory();
  document.querySelector("aside").scrollTop = 0;
  picker.end();
  showPage();
}

function scene(time) {
  const part = Math.min(Math.max((time - glide.began) / GLIDE_MS, 0), 1);
  const page = pageShown();
  return {
    robots: (state?.robots ?? []).map((to) => between(glide.from.get(to.name) ?? to, to, part)),
    tasks,
    queues,
    closed: state?.closed,
    devices: state?.devices,
    field: field?.robot === view.chosen ? field : null,
    heat: page === "history" ? waited : [],
    moving: glide.far && part < 1,
    more(pen, plan) {
      if (page === "add") drawDraft(pen, plan);
      picker.draw(pen);
    },
  };
}

function watch() {
  if (socket.readyState === WebSocket.OPEN) socket.send(view.chosen);
  showPage();
}

function showLink(link) {
  setText($("link"), link, link === "live" ? "good" : "bad");
  document.body.classList.toggle("stale", link !== "live");
}

function takeState(news) {
  state = news.state;
  state.robots.forEach((robot, number) => {
    robot.colour = robotColour(number);
    robot.carrying ||= robot.left_on_board.join();
    robot.stopped = news.stops.includes(robot.name);
    robot.alert =
      news.stops.includes("") || robot.stopped || robot.stop_unconfirmed || robot.silent || Boolean(robot.fault);
  });
  robotsByName = new Map(state.robots.map((robot) => [robot.name, robot]));
  queues = stationQueues();
  tasks = state.tasks.map(({ id, robot, stops, next_stop: next }) => ({
    robot,
    stops: stopsLeft(stops, next),
    active: robotsByName.get(robot)?.task === id,
  }));
  const from = new Map(view.robots.map((robot) => [robot.name, robot]));
  const far = state.robots.some((to) =>
    ["x", "y", "angle"].some((key) => Math.abs(Math.sin(to[key] - from.get(to.name)?.[key])) > 0.002),
  );
  glide = { from: far ? from : new Map(), far, began: performance.now() };
  setText($("pause"), state.paused ? "Resume" : "Pause");
  showPage();
  view.redraw();
}

const fault = (text, more = {}) => ({ text, level: "fault", remedies: [], robot: null, task: null, ...more });

/** What the scheduler cannot say comes first: that it is silent, and the stops that it has missed. */
function update(news) {
  field = news.field;
  if (news.state) takeState(news);
  const known = news.live ? state.alerts : [];
  const missed = news.stops
    .filter((name) => !known.some(({ remedies, robot }) => remedies.includes("clear") && (robot ?? "") === name))
    .map((name) =>
      fault(`emergency stop: ${name || "every robot"} is told to stand`, { remedies: ["clear"], robot: name || null }),
    );
  const silent = fault(
    `The scheduler is ${news.starting ? "starting" : "silent"}. The emergency stop works without it.`,
  );
  showAlerts([...(news.live ? [] : [silent]), ...missed, ...known]);
  showLink(news.live ? "live" : "no scheduler");
}

function greet({ site, role }) {
  if (view && JSON.stringify(site) !== JSON.stringify(view.site)) return location.reload();
  document.body.classList.toggle("viewing", role === "view");
  if (!view) {
    offerStations(site.stations);
    openFloor(site, scene, { onPoint: (point) => picker.take(point), onChoose: watch });
  }
  return watch();
}

function receive({ data }) {
  clearTimeout(watchdog);
  watchdog = setTimeout(reconnect, SILENCE_MS);
  const news = JSON.parse(data);
  if (news.site) greet(news);
  else update(news);
}

function reconnect() {
  socket.onclose = socket.onmessage = null;
  socket.close();
  clearTimeout(watchdog);
  showAlerts([fault("No connection: the picture is old, and no button works, not even the stop.")]);
  showLink("reconnecting");
  setTimeout(connect, RETRY_MS);
}

function connect() {
  socket = new WebSocket(new URL("api/live", location.href).href.replace("http", "ws"));
  Object.assign(socket, { onmessage: receive, onclose: reconnect });
  watchdog = setTimeout(reconnect, SILENCE_MS);
}

addEventListener("keydown", ({ key }) => key === "Escape" && view?.choose(""));
addEventListener("hashchange", turnPage);
history.replaceState(null, "", location.pathname + location.hash); // The token is in a cookie by now.
resetForm();
turnPage();
connect();
