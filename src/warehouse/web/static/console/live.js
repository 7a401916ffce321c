// The console: the fleet's news is drawn on the floor, and the address says which page is beside it.

import { agreed } from "../common/calls.js";
import { $, setText } from "../common/dom.js";
import { picker } from "../common/picker.js";
import { between, openFloor, view } from "../drawing/floor.js";
import { fault, showAlerts } from "./alerts.js";
import { robotsByName, setState, state } from "./fleet.js";
import { openHistory, showHistory, waited } from "./history.js";
import { askForField, connect } from "./link.js";
import { showRobots } from "./robots.js";
import { showStation, showStations, stationQueues, stationShown, stopsLeft } from "./stations.js";
import { drawDraft, offerStations, resetForm } from "./task_form.js";
import { openTasks, showTasks } from "./tasks.js";
import "./upload.js";

const GLIDE_MS = 250;
/** `open` is called when the user turns to a page, and `show` then and at all news. */
const PAGES = {
  robots: { show: showRobots },
  tasks: { open: openTasks, show: showTasks },
  add: {},
  stations: { show: showStations },
  station: { show: showStation },
  history: { open: openHistory, show: showHistory },
};
let field = null;
let tasks = [];
let queues = new Map();
let glide = { from: new Map(), began: 0 };

function pageShown() {
  const name = location.hash.slice(1).split("/")[0];
  return Object.hasOwn(PAGES, name) ? name : "robots";
}

function showPage() {
  if (view) PAGES[pageShown()].show?.();
}

function turnPage() {
  const page = pageShown();
  document.body.dataset.page = page;
  for (const name of Object.keys(PAGES)) $(`${name}-page`).hidden = name !== page;
  for (const link of $("pages").children) link.ariaCurrent = link.hash === `#${page}` ? "page" : null;
  document.querySelector("aside").scrollTop = 0;
  picker.end();
  PAGES[page].open?.();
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

function onChoose() {
  askForField(view.chosen);
  showPage();
}

function takeState(news) {
  setState(news.state, news.stops);
  queues = stationQueues();
  tasks = state.tasks.map(({ id, robot, stops, next_stop: next }) => ({
    robot,
    stops: stopsLeft(stops, next),
    active: robotsByName.get(robot)?.task === id,
  }));
  const from = new Map(view.robots.map((robot) => [robot.name, robot]));
  const moved = (to, key) => Math.abs(Math.sin(to[key] - from.get(to.name)?.[key])) > 0.002;
  const far = state.robots.some((to) => ["x", "y", "angle"].some((key) => moved(to, key)));
  glide = { from: far ? from : new Map(), far, began: performance.now() };
  setText($("pause"), state.paused ? "Resume" : "Pause");
  view.redraw();
}

/** What the scheduler cannot say comes first: that it is silent, and the stops that it has missed. */
function onNews(news) {
  field = news.field;
  if (news.state) takeState(news);
  const known = (news.live && state?.alerts) || [];
  const isKnown = (name) => known.some(({ remedies, robot }) => remedies.includes("clear") && (robot ?? "") === name);
  const stopped = (name) =>
    fault(`emergency stop: ${name || "every robot"} is told to stand`, { remedies: ["clear"], robot: name || null });
  const missed = news.stops.filter((name) => !isKnown(name)).map(stopped);
  const silent = fault(
    `The scheduler is ${news.starting ? "starting" : "silent"}. The emergency stop works without it.`,
  );
  const alerts = [...(news.live ? [] : [silent]), ...missed, ...known];
  showAlerts(alerts.filter(({ level }) => level === "fault" || !stationShown())); // A station shows only faults.
  showPage();
}

/** A site that was saved is shown at once. One of another shape needs a new camera, and so a new page. */
function onSite({ site, role, name }) {
  const shape = ({ lines, levels }) => JSON.stringify([lines, levels]);
  if (view && shape(site) !== shape(view.site)) return location.reload();
  document.body.classList.toggle("viewing", role === "view");
  $("user").hidden = !name;
  setText($("user").firstElementChild, name);
  if (view) view.show(site);
  else openFloor(site, scene, { onPoint: (point) => picker.take(point), onChoose });
  offerStations(site);
  return onChoose();
}

function onLoss() {
  showAlerts([fault("No connection: the picture is old, and no button works, not even the stop.")]);
}

async function signOut() {
  if (!(await agreed(`Sign ${$("user").firstElementChild.textContent} out of this browser?`, "Sign out"))) return;
  await fetch("session", { method: "DELETE" }).catch(() => {});
  location.reload();
}

$("user").onclick = signOut;
addEventListener("keydown", ({ key }) => key === "Escape" && view?.choose(""));
addEventListener("hashchange", turnPage);
history.replaceState(null, "", location.pathname + location.hash); // The token is in a cookie by now.
resetForm();
turnPage();
connect({ onSite, onNews, onLoss });
