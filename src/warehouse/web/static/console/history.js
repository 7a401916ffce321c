// The last hour, shift or week, and the log of orders.

import { send } from "../common/calls.js";
import { $, add, clockTime, duration, fillList, fillRows, joined } from "../common/dom.js";
import { view } from "../drawing/floor.js";

const REFRESH_MS = 15000;
const WAITS_LISTED = 6;
const ORDERS_LISTED = 30;
let period = "hour";
let historyAsked = -Infinity;
export let waited = [];

/** `part` gives the piece of each bar that is drawn as a warning. */
function drawBars(chart, intervals, value, format, part = () => 0) {
  const most = Math.max(...intervals.map(value));
  const step = 340 / intervals.length;
  chart.replaceChildren();
  add(chart, "line", "", { x1: 14, x2: 354, y1: 76, y2: 76 });
  add(chart, "text", most ? `at most ${format(most)}` : "none", { x: 14, y: 10 });
  add(chart, "text", clockTime(intervals[0].start), { x: 14, y: 90 });
  add(chart, "text", "now", { x: 354, y: 90, "text-anchor": "end" });
  intervals.forEach((each, number) => {
    for (const [amount, kind] of [
      [value(each), ""],
      [part(each), "late"],
    ].filter(([amount]) => amount)) {
      const height = (60 * amount) / most;
      const x = 14 + number * step;
      const bar = add(chart, "rect", "", { x, y: 76 - height, width: 0.85 * step, height, class: kind });
      add(bar, "title", `${clockTime(each.start)}: ${format(amount)} ${kind}`);
    }
  });
}

function drawHistory(past) {
  const { intervals, waits } = past;
  const longest = waits[0]?.seconds;
  fillRows($("figures"), [
    ["Tasks an hour", Math.round(past.tasks_an_hour)],
    ["Done, failed, cancelled", `${past.done}, ${past.failed}, ${past.cancelled}`],
    ["Late", past.late],
    ["Mean time to done", past.seconds_to_done === null ? "-" : duration(past.seconds_to_done)],
  ]);
  const lateRate = (each) => (each.tasks_an_hour * each.late) / each.done;
  drawBars($("rates"), intervals, (each) => each.tasks_an_hour, Math.round, lateRate);
  drawBars($("times"), intervals, (each) => each.seconds_to_done ?? 0, duration);
  fillRows(
    $("waits"),
    waits.slice(0, WAITS_LISTED).map(({ place, seconds }) => [place, duration(seconds), seconds / longest, "waiting"]),
  );
  const width = view.site.rows[0].length;
  waited = waits.map(({ col, row, seconds }) => [row * width + col, Math.sqrt(seconds / longest)]);
  view.redraw();
}

export function forgetHistory() {
  historyAsked = -Infinity;
}

export async function showHistory() {
  if (performance.now() - historyAsked < REFRESH_MS) return;
  historyAsked = performance.now();
  for (const button of $("periods").children) button.setAttribute("aria-pressed", button.value === period);
  const asked = period;
  const past = await send(`api/v1/history?period=${period}`);
  if (past && asked === period) drawHistory(past);
  const orders = (await send("api/v1/orders"))?.orders ?? [];
  fillList(
    $("log"),
    orders.slice(0, ORDERS_LISTED).map(({ order: name, subject, by, at }, key) => ({
      key,
      title: `${name} ${subject}`,
      detail: joined(clockTime(at), by && `by ${by}`),
    })),
  );
}

$("periods").onclick = ({ target }) => {
  [period, historyAsked] = [target.value ?? period, -Infinity];
  showHistory();
};
