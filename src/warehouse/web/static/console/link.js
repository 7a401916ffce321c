// The console's connection: news over a WebSocket, and commands that take effect soon or never.

import { call, toast } from "../common/calls.js";
import { $, setText } from "../common/dom.js";

const [SLOW_MS, SILENCE_MS, RETRY_MS] = [1000, 3000, 1000];
const EXPIRY_SECONDS = 4;
const NO_ANSWER = "No answer from the server";
let socket;
let watchdog;
let handlers;
let link = "connecting";
/** What the scheduler's clock is ahead of this page's. */
let lead = null;

function showLink(now) {
  link = now;
  setText($("link"), link, link === "live" ? "good" : "bad");
  document.body.classList.toggle("stale", link !== "live");
}

function receive({ data }) {
  clearTimeout(watchdog);
  const news = JSON.parse(data);
  if (news.site) handlers.onSite(news);
  else {
    if (news.state?.clock) lead = news.state.clock - performance.now() / 1000;
    showLink(news.live ? "live" : "no scheduler");
    handlers.onNews(news);
  }
  watchdog = setTimeout(reconnect, SILENCE_MS);
}

function reconnect() {
  socket.onclose = socket.onmessage = null;
  socket.close();
  clearTimeout(watchdog);
  showLink("reconnecting");
  handlers.onLoss();
  // A socket does not tell why it was refused. Without a valid token, the page asks for one.
  call("session", null, { seconds: 15 }).catch(({ status }) => status === 401 && location.reload());
  setTimeout(connect, RETRY_MS, handlers);
}

/** The handlers are `onSite`, `onNews` and `onLoss`. */
export function connect(given) {
  handlers = given;
  socket = new WebSocket(new URL("api/live", location.href).href.replace("http", "ws"));
  Object.assign(socket, { onmessage: receive, onclose: reconnect });
  watchdog = setTimeout(reconnect, 3 * SILENCE_MS);
}

/** Ask for a robot's potential field, or for none. */
export function askForField(robot) {
  if (socket.readyState === WebSocket.OPEN) socket.send(robot);
}

/** Resolves as the request does. If that takes a second, `onSlow` is called with words for it. */
export async function patiently(request, onSlow) {
  const timer = setTimeout(onSlow, link === "live" ? SLOW_MS : SLOW_MS / 4, `${NO_ANSWER} yet`);
  try {
    return await request;
  } finally {
    clearTimeout(timer);
  }
}

/** Returns the answer, or null once the failure is shown. The scheduler drops it if it comes late. */
export async function command(path, body, success = "", seconds = EXPIRY_SECONDS) {
  try {
    if (link !== "live") throw Object.assign(new Error(`${NO_ANSWER}, so nothing was sent`), { status: 503 });
    const headers = lead === null ? {} : { "X-Expires": (performance.now() / 1000 + lead + seconds).toFixed(3) };
    const request = call(path, body, { seconds: seconds + 2, headers });
    const answer = await patiently(request, (words) => toast(words, true));
    toast(success);
    return answer;
  } catch ({ message, status = 504 }) {
    toast(status === 504 ? `${NO_ANSWER}. What has not been done by now will not be done later` : message, true);
    return null;
  }
}

/** It is sent whatever the link's state, and holds however late it arrives. */
export async function emergencyStop(robot = "") {
  const unconfirmed = "The emergency stop is NOT confirmed: use the robots' own stop buttons";
  try {
    const request = call("api/v1/orders", { order: "stop", robot });
    await patiently(request, (words) => toast(`${words}. ${unconfirmed}`, true));
    toast("");
  } catch ({ message, status }) {
    toast(`${status ? message : NO_ANSWER}. ${unconfirmed}`, true);
  }
}
