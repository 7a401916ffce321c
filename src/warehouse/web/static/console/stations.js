"use strict";

// The list of stations, and the page of one, for the person who stands there.

let awaited = null;

function stationShown() {
  const [page, name] = location.hash.split("/");
  const wanted = page === "#station" && new URLSearchParams(`name=${name}`).get("name").toLowerCase();
  return view?.site.stations.find(([known]) => known.toLowerCase() === wanted)?.[0];
}

const nextStation = (task) => task.stops[task.stops_done]?.station;
const waitsAt = (name) => state.tasks.find((task) => task.awaiting_confirmation && nextStation(task) === name);

/** Those whose robot is on its way come first. */
function comingTo(name) {
  const rank = (task) => (robotsByName.get(task.robot)?.task !== task.id ? 2 : Number(nextStation(task) !== name));
  const stopsHere = (task) => task.stops.slice(task.stops_done).some(({ station }) => station === name);
  return state.tasks.filter(stopsHere).sort((a, b) => rank(a) - rank(b));
}

/** For each station, the number of robots that wait for their turn there. */
function stationQueues() {
  const queues = new Map();
  for (const task of state.tasks) {
    const robot = robotsByName.get(task.robot), name = nextStation(task);
    if (robot?.doing === "queueing" && robot.task === task.id) queues.set(name, (queues.get(name) ?? 0) + 1);
  }
  return queues;
}

function showStations() {
  $("no-stations").hidden = view.site.stations.length > 0;
  fillList($("stations"), view.site.stations.map(([name]) => ({
    key: name,
    title: name,
    colour: INK.place,
    detail: joined(`${plural(comingTo(name).length, "task")} coming`, queues.has(name) && `${queues.get(name)} in line`),
    badge: waitsAt(name) ? "waits for a confirmation" : "",
    ink: "warn",
    open: () => (location.hash = `station/${encodeURIComponent(name)}`),
  })));
}

function showStation() {
  const name = stationShown();
  awaited = name && waitsAt(name);
  setText($("station-name"), name ?? "No station has this name");
  setText($("here"), awaited ? awaited.id : "No robot waits here");
  const load = loadWords(awaited?.load);
  setText($("here-detail"), awaited ? joined(awaited.robot, awaited.stops.map(stopName).join(" → "), load) : "");
  $("confirm").disabled = !awaited;
  const coming = name ? comingTo(name).filter((task) => task !== awaited) : [];
  fillList($("coming"), coming.map((task) => ({ ...taskRow(task), buttons: {} })));
}

$("confirm").onclick = () => confirmTask(awaited);
