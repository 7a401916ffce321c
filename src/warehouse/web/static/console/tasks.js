// The page Tasks: those of the store, by state and by a search, kept up to date by the fleet's news.

import { $, clockTime, duration, fillList, joined, setText } from "../common/dom.js";
import { INK } from "../drawing/pen.js";
import { cancelTask } from "./commands.js";
import { loadWords, OPEN, robotsByName, state, stopName, watchLink } from "./fleet.js";
import { Listing } from "./listing.js";

const LONGEST_REPLAY_MS = 3500000;
const listing = new Listing("tasks", showTasks);
let search = "";
let searchTimer;

function replayOf({ id, robot, created_at: created, ended_at: ended }) {
  const to = new Date(ended ?? Date.now()).getTime() + 30000;
  const from = Math.min(Math.max(new Date(created) - 10000, to - LONGEST_REPLAY_MS), to - 60000);
  const [start, end] = [from, ended ? to : from + LONGEST_REPLAY_MS].map((time) => new Date(time).toISOString());
  return watchLink({ from: start, to: end, task: id, robot });
}

export function taskRow(task) {
  const open = OPEN.includes(task.state);
  return {
    key: task.id,
    title: task.id,
    colour: open ? (robotsByName.get(task.robot)?.colour ?? INK.dim) : INK.grid,
    detail: joined(
      task.stops.map(stopName).join(" → "),
      task.robot,
      open && task.slot && `slot ${task.slot}`,
      loadWords(task.load),
      task.priority && `priority ${task.priority}`,
      task.late ? `${duration(task.late)} late` : open && task.due_at && `due ${clockTime(task.due_at)}`,
      task.ended_at && `ended ${clockTime(task.ended_at)}`,
      task.reason,
    ),
    badge: task.state,
    ink: { active: "", done: "good", failed: "bad" }[task.state] ?? "dim",
    link: task.robot && task.created_at && (!open || task.state === "active") && replayOf(task),
    buttons: open ? { Cancel: () => cancelTask(task.id) } : {},
  };
}

/** The address has the filter, as in `#tasks/failed`. */
function statesShown() {
  $("filter").value = location.hash.split("/")[1] ?? "";
  return { open: OPEN, "": [] }[$("filter").value] ?? [$("filter").value];
}

export function openTasks() {
  listing.forget();
}

export function showTasks() {
  if ($("tasks-page").hidden) return;
  const states = statesShown();
  const query = new URLSearchParams({ newest_first: true, ...(search && { search }) });
  for (const name of states) query.append("state", name);
  listing.show(`api/v1/tasks?${query}`, search ? Infinity : 2);
  const live = new Map([...(state?.tasks ?? []), ...(state?.recent ?? [])].map((task) => [task.id, task]));
  for (const [number, { id }] of listing.items?.entries() ?? []) if (live.has(id)) listing.items[number] = live.get(id);
  const active = search || !listing.items ? [] : [...live.values()].filter((task) => task.state === "active");
  const all = new Map([...active, ...(listing.items ?? [])].map((task) => [task.id, task]));
  const tasks = [...all.values()].filter((task) => !states.length || states.includes(task.state));
  const count = `${tasks.length}${listing.next ? " or more" : ""}`;
  const words = search ? `${count} found, the newest first` : `${count} listed, active ones first`;
  setText($("listed"), listing.status(words), listing.trouble ? "bad" : "");
  $("older").hidden = !listing.next;
  fillList($("tasks"), tasks.map(taskRow));
}

$("search").oninput = () => {
  clearTimeout(searchTimer);
  searchTimer = setTimeout(() => {
    search = $("search").value.trim();
    showTasks();
  }, 250);
};
$("filter").onchange = () => {
  location.hash = ["tasks", $("filter").value].filter(Boolean).join("/");
};
$("older").onclick = () => listing.more();
