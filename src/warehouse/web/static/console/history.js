// The page History: the log of any period, and that period's figures.

import { call } from "../common/calls.js";
import { $, add, clockTime, duration, fillList, fillRows, setText } from "../common/dom.js";
import { entryRow, fieldTime } from "../common/entries.js";
import { view } from "../drawing/floor.js";
import { watchLink } from "./fleet.js";
import { Listing } from "./listing.js";

const [REFRESH_MS, WAITS_LISTED, ENTRIES_A_PAGE] = [15000, 6, 30];
const HOURS = { hour: 1, shift: 8, week: 168 };
const log = new Listing("entries", showLog);
/** The name of a period that ends now, or nothing for one that the user has typed. */
let period = "hour";
let figuresAsked = -Infinity;
/** Cells, each with a share of the longest wait. */
export let waited = [];

/** `part` gives the piece of each bar that is drawn as a warning. */
function drawBars(chart, intervals, value, format, part = () => 0) {
  const most = Math.max(...intervals.map(value));
  const step = 340 / intervals.length;
  chart.replaceChildren();
  add(chart, "line", "", { x1: 14, x2: 354, y1: 76, y2: 76 });
  add(chart, "text", most ? `at most ${format(most)}` : "none", { x: 14, y: 10 });
  add(chart, "text", clockTime(intervals[0].start), { x: 14, y: 90 });
  add(chart, "text", $("to").value ? clockTime($("to").value) : "now", { x: 354, y: 90, "text-anchor": "end" });
  for (const [number, each] of intervals.entries()) {
    for (const [kind, amount] of Object.entries({ "": value(each), late: part(each) })) {
      if (!amount) continue;
      const height = (60 * amount) / most;
      const bar = add(chart, "rect", "", {
        x: 14 + number * step,
        y: 76 - height,
        width: 0.85 * step,
        height,
        class: kind,
      });
      add(bar, "title", `${clockTime(each.start)}: ${format(amount)} ${kind}`);
    }
  }
}

function drawFigures(past) {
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
  const row = ({ place, seconds }) => [place, duration(seconds), seconds / longest, "waiting"];
  fillRows($("waits"), waits.slice(0, WAITS_LISTED).map(row));
  const width = view.site.rows[0].length;
  waited = waits.map(({ col, row, seconds }) => [row * width + col, Math.sqrt(seconds / longest)]);
  view.redraw();
}

/** The fields are in the browser's zone. */
function bounds() {
  const typed = ["from", "to"].filter((name) => $(name).value);
  return Object.fromEntries(typed.map((name) => [name, new Date($(name).value).toISOString()]));
}

async function showFigures() {
  if (performance.now() - figuresAsked < REFRESH_MS) return;
  const asked = performance.now();
  figuresAsked = asked;
  const query = new URLSearchParams(period ? { period } : bounds());
  const past = await call(`api/v1/history?${query}`).catch(({ message }) => ({ message }));
  if (asked !== figuresAsked) return;
  setText($("no-figures"), past.message ? `No figures: ${past.message}` : "");
  $("charts").hidden = Boolean(past.message);
  if (!past.message) drawFigures(past);
}

function showLog() {
  if ($("history-page").hidden) return;
  const search = $("log-search").value.trim();
  const query = new URLSearchParams({ ...bounds(), limit: ENTRIES_A_PAGE, ...(search && { search }) });
  for (const kind of $("kinds").value.split(" ")) query.append("kind", kind);
  log.show(`api/v1/log?${query}`, 3);
  const entries = log.items ?? [];
  const row = (entry) => ({ ...entryRow(entry), link: watchLink({ at: entry.began_at, robot: entry.robot }) });
  fillList($("log"), entries.map(row));
  setText(
    $("log-status"),
    log.status(entries.length ? "" : "Nothing in this period"),
    log.trouble ? "text bad" : "text dim",
  );
  $("log-older").hidden = !log.next;
}

export function openHistory() {
  if (period) [$("from").value, $("to").value] = [fieldTime(Date.now() - 3600000 * HOURS[period]).slice(0, 16), ""];
  for (const button of $("periods").children) button.setAttribute("aria-pressed", button.value === period);
  const { from } = bounds();
  $("watch").href = watchLink({ at: period ? new Date().toISOString() : from }).href;
  setText($("watch"), period ? "Watch the last minutes" : "Watch from there");
  figuresAsked = -Infinity;
  log.forget();
}

export function showHistory() {
  showLog();
  showFigures();
}

function choosePeriod(name) {
  period = name;
  openHistory();
  showHistory();
}

$("periods").onclick = ({ target }) => target.value && choosePeriod(target.value);
$("from").onchange = $("to").onchange = () => $("from").value && choosePeriod("");
$("kinds").onchange = $("log-search").oninput = showLog;
$("log-older").onclick = () => log.more();
