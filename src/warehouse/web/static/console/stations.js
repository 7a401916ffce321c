// The list of stations, and the page of one, for the person who stands there.

import { $, fillList, joined, plural, setText } from "../common/dom.js";
import { view } from "../drawing/floor.js";
import { INK } from "../drawing/pen.js";
import { confirmTask, order } from "./commands.js";
import { loadWords, robotsByName, state, stopName } from "./fleet.js";
import { Listing } from "./listing.js";
import { taskRow } from "./tasks.js";

const listing = new Listing("stations", () => {});
let awaited = null;

export function stationShown() {
  const [page, name] = location.hash.split("/");
  const wanted = page === "#station" && new URLSearchParams(`name=${name}`).get("name").toLowerCase();
  return view?.site.stations.find(([known]) => known.toLowerCase() === wanted)?.[0];
}

const nextStop = (task) => task.stops[task.next_stop - 1];
const nextStation = (task) => nextStop(task)?.station;
const stockAt = (name) => state.stock.find(({ station }) => station === name);
const stockWords = (stock) => stock && `holds ${stock.loads} of ${stock.holds}`;

/** The stops that are not served, the one numbered `next` first. */
export const stopsLeft = (stops, next) =>
  [...new Set([stops[next - 1], ...stops])].filter((stop) => stop && !stop.served);

/** The task for which a robot stands at the station. */
function servedAt(name) {
  const stands = ({ id, robot }) => {
    const { task, doing } = robotsByName.get(robot) ?? {};
    return task === id && ["serving", "acting", "confirming"].includes(doing);
  };
  return state.tasks.find((task) => nextStation(task) === name && stands(task));
}

const waitsAt = (name) => state.tasks.find((task) => task.awaiting_confirmation && nextStation(task) === name);

/** Those whose robot is on its way come first. */
function comingTo(name) {
  const rank = (task) => (robotsByName.get(task.robot)?.task !== task.id ? 2 : Number(nextStation(task) !== name));
  const stopsHere = (task) => task.stops.some(({ station, served }) => station === name && !served);
  return state.tasks.filter(stopsHere).sort((a, b) => rank(a) - rank(b));
}

/** For each station, the number of robots that wait for their turn there. */
export function stationQueues() {
  const queues = new Map();
  for (const task of state.tasks) {
    const robot = robotsByName.get(task.robot);
    const name = nextStation(task);
    if (robot?.doing === "queueing" && robot.task === task.id) queues.set(name, (queues.get(name) ?? 0) + 1);
  }
  return queues;
}

/** The fleet's news has only the foremost tasks. If it lacks any, the server counts them. */
function countComing(name) {
  if (state.tasks.length >= state.queued + state.assigned + state.active) return comingTo(name).length;
  listing.show("api/v1/stations", 2);
  return listing.items?.find((station) => station.name === name)?.coming_count;
}

function comingWords(name) {
  const count = countComing(name);
  return count === undefined ? listing.status("") : `${plural(count, "task")} coming`;
}

export function showStations() {
  if (!state) return;
  const queues = stationQueues();
  $("no-stations").hidden = view.site.stations.length > 0;
  fillList(
    $("stations"),
    view.site.stations.map(([name]) => ({
      key: name,
      title: name,
      colour: INK.place,
      detail: joined(comingWords(name), queues.has(name) && `${queues.get(name)} in line`, stockWords(stockAt(name))),
      badge: waitsAt(name) ? "waits for a confirmation" : "",
      ink: "warn",
      open: () => (location.hash = `station/${encodeURIComponent(name)}`),
    })),
  );
}

const dataWords = (data) =>
  Object.entries(data)
    .map(([key, value]) => `${key} ${typeof value === "object" ? JSON.stringify(value) : value}`)
    .join(" · ");

/** What to pick at this stop; at the last stop of an order, what has been picked. */
function dataRows(task) {
  const packing = task.any_order && task.next_stop === task.stops.length;
  const own = [...(packing ? task.stops : [nextStop(task)]), task].map(({ data }) => dataWords(data));
  return own.map((title, key) => ({ key, title })).filter(({ title }) => title);
}

function showStock(stock) {
  $("stock").hidden = !stock;
  if (!stock) return;
  setText($("stock-count"), `It ${stockWords(stock)} loads, and ${stock.booked} on the way.`);
  $("stock-less").disabled = stock.loads <= 0;
  $("stock-more").disabled = stock.loads >= stock.holds;
}

function correctStock(change) {
  const { station, loads, holds } = stockAt(stationShown());
  return order("stock", { station, loads: Math.min(loads + change, holds) });
}

export function showStation() {
  if (!state) return;
  const name = stationShown();
  awaited = name && waitsAt(name);
  setText($("station-name"), name ?? "No station has this name");
  const here = awaited || (name && servedAt(name));
  setText($("here"), here ? here.id : "No robot waits here");
  setText($("here-slot"), here?.slot ? `Slot ${here.slot}` : "");
  setText($("here-detail"), here ? joined(here.robot, here.stops.map(stopName).join(" → "), loadWords(here.load)) : "");
  fillList($("here-data"), here ? dataRows(here) : []);
  $("confirm").disabled = !awaited;
  showStock(name && stockAt(name));
  const coming = name ? comingTo(name).filter((task) => task !== here) : [];
  const rest = name ? countComing(name) - comingTo(name).length : 0;
  setText($("more-coming"), rest > 0 ? `${coming.length ? "and " : ""}${rest} further back in the queue` : "");
  fillList(
    $("coming"),
    coming.map((task) => ({ ...taskRow(task), link: null, buttons: {} })),
  );
}

$("confirm").onclick = () => confirmTask(awaited);
$("stock-less").onclick = () => correctStock(-1);
$("stock-more").onclick = () => correctStock(1);
