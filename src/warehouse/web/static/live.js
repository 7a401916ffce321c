"use strict";

// The live page: the fleet's state comes over a WebSocket, and orders go out as POST requests.

const GLIDE_MS = 250, SILENCE_MS = 5000, RETRY_MS = 1000;
let view, socket, watchdog, toastTimer;
let state = null, field = null, draft = [], tasks = [];
let glide = { from: new Map(), began: 0 };

function toast(text, failed = false) {
  setText($("toast"), text, failed ? "note bad" : "note");
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => setText($("toast"), ""), failed ? 10000 : 3000);
}

async function post(path, body, success = () => "") {
  try {
    const response = await fetch(path, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(10000),
    });
    if (response.ok) toast(success(await response.json()));
    else toast(await response.text(), true);
  } catch {
    toast("No answer from the server: the order may not have arrived", true);
  }
}

const order = (name, robot = "") => post("api/order", { order: name, robot });

function addStop(cell, event) {
  if (view.mark(cell) !== ".") return toast("That cell is blocked", true);
  draft.push(cell);
  if (!event.shiftKey) post("api/add", { stops: draft.splice(0) }, ({ id }) => `Added task ${id}`);
  view.redraw();
}

function scene(time) {
  const part = Math.min(Math.max((time - glide.began) / GLIDE_MS, 0), 1);
  const robots = (state?.robots ?? []).map((to) => between(glide.from.get(to.name) ?? to, to, part));
  const shown = field?.robot === view.chosen ? field : null;
  return { robots, tasks, closed: state?.closed, field: shown, draft, moving: glide.far && part < 1 };
}

function watch() {
  if (socket.readyState === WebSocket.OPEN) socket.send(view.chosen);
  if (state) showPanel(state, view.chosen);
}

function showBanner(link, text, mild = false) {
  setText($("link"), link, link === "live" ? "good" : "bad");
  document.body.classList.toggle("stale", link !== "live");
  setText($("alarms"), text);
  $("banner").classList.toggle("mild", mild);
  $("banner").hidden = !text;
}

function update(news) {
  const stopped = news.stops.includes("");
  field = news.field;
  if (news.state) {
    state = news.state;
    state.robots.forEach((robot, number) => {
      robot.colour = robotColour(number);
      robot.stopped = news.stops.includes(robot.name);
      robot.alert = stopped || robot.stopped || robot.silent || Boolean(robot.fault);
    });
    const driven = new Set(state.robots.map((robot) => robot.task));
    tasks = state.tasks.map(({ id, robot, stops, stops_done }) => (
      { robot, stops: stops.slice(stops_done), active: driven.has(id) }
    ));
    const from = new Map(view.robots.map((robot) => [robot.name, robot]));
    const far = state.robots.some((to) => ["x", "y", "angle"].some(
      (key) => Math.abs(Math.sin(to[key] - from.get(to.name)?.[key])) > 0.002,
    ));
    glide = { from: far ? from : new Map(), far, began: performance.now() };
    showPanel(state, view.chosen);
    setText($("pause"), state.paused ? "Resume" : "Pause");
    view.redraw();
  }
  $("clear").hidden = !stopped;
  const alarms = [
    stopped && "Emergency stop: every robot stands until it is cleared.",
    !news.live &&
      `The scheduler is ${news.starting ? "starting" : "silent"}. The emergency stop works without it.`,
    state?.fault && `Fault: ${state.fault}.`,
  ].filter(Boolean);
  const mild = [...(state?.paused ? ["The fleet is paused"] : []), ...(state?.warnings ?? [])];
  const notes = mild.map((text) => `${text}.`);
  showBanner(news.live ? "live" : "no scheduler", [...alarms, ...notes].join(" "), !alarms.length);
}

function receive({ data }) {
  clearTimeout(watchdog);
  watchdog = setTimeout(reconnect, SILENCE_MS);
  const news = JSON.parse(data);
  if (!news.site) return update(news);
  if (view && JSON.stringify(news.site) !== JSON.stringify(view.site)) return location.reload();
  view ??= new FloorView(news.site, scene, { onCell: addStop, onChoose: watch });
  watch();
}

function reconnect() {
  socket.onclose = socket.onmessage = null;
  socket.close();
  clearTimeout(watchdog);
  showBanner("reconnecting", "No connection: the picture is old, and no button works, not even the stop.");
  setTimeout(connect, RETRY_MS);
}

function connect() {
  socket = new WebSocket(new URL("api/live", location.href).href.replace("http", "ws"));
  Object.assign(socket, { onmessage: receive, onclose: reconnect });
  watchdog = setTimeout(reconnect, SILENCE_MS);
}

$("stop").onclick = () => order("stop");
$("clear").onclick = () => order("clear");
$("pause").onclick = () => order(state?.paused ? "resume" : "pause");
$("robots").onclick = ({ target, detail: clicks }) => {
  if (clicks > 1) return; // A double click on Stop must not end on Clear.
  const name = target.closest("li")?.dataset.key;
  if (target.matches("button")) order(target.textContent.toLowerCase(), name);
  else if (name) view.choose(name);
};
$("tasks").onclick = ({ target, detail: clicks }) => {
  if (clicks > 1 || !target.matches("button")) return;
  const { key: id } = target.closest("li").dataset;
  post("api/cancel", { id }, (task) => `Task ${id} is ${task.state}`);
};
onkeydown = ({ key }) => {
  if (key !== "Escape" || !view) return;
  draft = [];
  view.choose("");
};
history.replaceState(null, "", location.pathname); // The token is in a cookie by now.
connect();
