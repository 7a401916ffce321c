// An order file: first what was understood and what would become of it, and only then the tasks.

import { call, toast } from "../common/calls.js";
import { $, clockTime, duration, fillList, fillRows, joined, plural, setText } from "../common/dom.js";
import { loadWords, stopName } from "./fleet.js";
import { command, patiently } from "./link.js";

const [BATCH, BATCH_SECONDS, PREVIEWED, FAULTS_SHOWN] = [500, 15, 100, 1000];
const ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;
/** A copy of the file as it was when it was chosen. */
let file = null;
/** The new tasks, each with the scheduler's `warning` if it would fail. */
let addable = [];
let previews = 0;

const batchesOf = (tasks) =>
  Array.from({ length: Math.ceil(tasks.length / BATCH) }, (_, n) => tasks.slice(n * BATCH, (n + 1) * BATCH));
const chosenTasks = () => addable.filter(({ warning }) => !warning || $("doomed").checked).map(({ task }) => task);

function taskWords({ stops, load, priority, robot, needs, release, due }) {
  const when = (time) => (typeof time === "string" ? clockTime(time) : `in ${duration(time)}`);
  const stop = (at) =>
    [stopName(at), at.dwell && `${at.dwell} s`, at.confirm && "confirm", at.action].filter(Boolean).join(", ");
  return joined(
    stops.map(stop).join(" → "),
    loadWords(load),
    priority && `priority ${priority}`,
    robot && `only ${robot}`,
    needs && `needs ${needs}`,
    release && `not before ${when(release)}`,
    due && `due ${when(due)}`,
  );
}

function previewRow({ task, status, error, warning }) {
  const row = { key: `task ${task.id}`, title: task.id, detail: joined(error ?? warning, taskWords(task)) };
  if (error) return { ...row, badge: "refused", ink: "bad" };
  if (status === 200) return { ...row, badge: "already added", ink: "dim" };
  return warning ? { ...row, badge: "would fail", ink: "warn" } : row;
}

function faultRow({ line, id, text }, number) {
  return {
    key: `fault ${number}`,
    title: joined(line && `Line ${line}`, id),
    detail: text,
    badge: "wrong",
    ink: "bad",
  };
}

function showButton() {
  const count = chosenTasks().length;
  const doomed = addable.filter(({ warning }) => warning).length;
  setText($("add-file"), `Add ${plural(count, "task")}`);
  $("add-file").hidden = !count;
  $("doomed").parentElement.hidden = !doomed;
  setText($("doomed").nextElementSibling, `Also add the ${plural(doomed, "task")} that would fail`);
}

/** Whatever is wrong comes first. */
function showUpload({ trials = [], faults = [], columns = {}, notes = [], zone, error = "" }) {
  addable = trials.filter(({ status }) => status === 201);
  const troubled = trials.filter((each) => each.error || each.warning);
  const sound = trials.filter((each) => !each.error && !each.warning);
  const count = (number, words) => number && `${number} ${words}`;
  const wrong = faults.length + trials.filter((each) => each.error).length;
  const summary = joined(
    count(sound.filter(({ status }) => status === 201).length, "can be added"),
    count(addable.filter(({ warning }) => warning).length, "would fail"),
    count(wrong, "cannot be added"),
    count(trials.filter(({ status }) => status === 200).length, "already added"),
  );
  const forPage = (note) => note.replace("--column HEADING=FIELD", "a HEADING=FIELD below");
  const lines = [summary, zone && `Times are read in ${zone}.`, ...notes.map(forPage)];
  if (sound.length > PREVIEWED) lines.push(`The first ${PREVIEWED} sound tasks are shown.`);
  setText($("file-notes"), error || lines.filter(Boolean).join("\n"), error ? "text bad" : "text warn");
  fillRows(
    $("columns"),
    Object.entries(columns).map(([heading, field]) => [heading, field ?? "not used"]),
  );
  const rows = [...faults.map(faultRow), ...troubled.map(previewRow)].slice(0, FAULTS_SHOWN);
  fillList($("preview"), [...rows, ...sound.slice(0, PREVIEWED).map(previewRow)]);
  setText($("file-name"), file?.name ?? "");
  $("meanings").hidden = !file;
  $("doomed").checked = false;
  showButton();
}

/** The scheduler takes a batch as a whole, so a task that follows one of an earlier batch goes with its warning. */
async function tryTasks(tasks) {
  const trials = [];
  const known = new Set();
  for (const batch of batchesOf(tasks)) {
    const tried = batch.map((task) => ({ ...task, after: task.after?.filter((id) => !known.has(id)) }));
    const { results } = await call("api/v1/trials", { tasks: tried });
    for (const [number, result] of results.entries()) trials.push({ ...result, task: batch[number] });
    for (const { id, status } of results) if (status === 201) known.add(id);
  }
  return trials;
}

/** Each task comes after those that it waits for, so that it does not matter where a batch ends. */
function forerunnersFirst(tasks) {
  const byId = new Map(tasks.map((task) => [task.id, task]));
  const ordered = new Set();
  const seen = new Set();
  for (const stack = [...tasks].reverse(); stack.length; ) {
    const task = stack.at(-1);
    const first = seen.has(task)
      ? []
      : (task.after ?? []).map((id) => byId.get(id)).filter((other) => other && !seen.has(other));
    seen.add(task);
    if (first.length) stack.push(...first);
    else ordered.add(stack.pop());
  }
  return [...ordered];
}

async function readFile() {
  const query = new URLSearchParams({ name: file.name.slice(-100), partial: true, ...(ZONE && { zone: ZONE }) });
  for (const pair of $("column").value.split(",")) if (pair.trim()) query.append("column", pair.trim());
  const answer = await call(`api/v1/previews?${query}`, file);
  return { ...answer, trials: await tryTasks(forerunnersFirst(answer.tasks)) };
}

async function previewFile() {
  const number = ++previews;
  showUpload({ notes: file ? ["Reading it"] : [] });
  if (!file) return;
  const slow = (words) => number === previews && setText($("file-notes"), `${words}; a long file takes a while`);
  const answer = await patiently(readFile(), slow).catch(({ message }) => ({ error: message }));
  if (number !== previews) return;
  showUpload(answer);
  $("file-name").scrollIntoView();
}

/** The field is emptied, since a browser tells of no change when the same file is chosen again. */
async function chooseFile() {
  const [chosen] = $("file").files;
  if (!chosen) return;
  file = new File([await chosen.arrayBuffer()], chosen.name);
  $("file").value = "";
  await previewFile();
}

/** After a break the same tasks can be sent again: their ids keep them from being doubled. */
async function addFile() {
  const results = [];
  for (const tasks of batchesOf(chosenTasks())) {
    const answer = await command("api/v1/batches", { tasks }, "", BATCH_SECONDS);
    if (!answer) return;
    results.push(...answer.results);
  }
  const count = (status) => results.filter((result) => result.status === status).length;
  const refused = results.filter(({ error }) => error).map(({ error }) => error);
  const left = $("preview").querySelector(".bad, .warn");
  const summary = joined(
    `Added ${plural(count(201), "task")}`,
    count(200) && `${count(200)} there already`,
    refused.length && `${refused.length} refused`,
  );
  toast(summary, refused.length > 0);
  if (!left && !refused.length) file = null;
  if (refused.length) showUpload({ error: [summary, ...refused.slice(0, PREVIEWED)].join("\n") });
  else await previewFile(); // The rows that were left out stay in sight.
}

$("file").onchange = chooseFile;
$("column").onchange = previewFile;
$("doomed").onchange = showButton;
$("add-file").onclick = addFile;
