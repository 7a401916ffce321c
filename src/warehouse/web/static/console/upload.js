// An order file: first what was understood, and only then the tasks.

import { call, send, toast } from "../common/calls.js";
import { $, clockTime, duration, fillList, fillRows, joined, plural, setText } from "../common/dom.js";
import { loadWords, stopName } from "./panel.js";

const BATCH = 500;
const PREVIEWED = 100;
let upload = null;

function previewRow({ id, stops, load, priority, robot, needs, release, due }) {
  const when = (time) => (typeof time === "string" ? clockTime(time) : `in ${duration(time)}`);
  const stop = (at) =>
    stopName(at) +
    (at.dwell ? `, ${at.dwell} s` : "") +
    (at.confirm ? ", confirm" : "") +
    (at.action ? `, ${at.action}` : "");
  const detail = joined(
    stops.map(stop).join(" → "),
    loadWords(load),
    priority && `priority ${priority}`,
    robot && `only ${robot}`,
    needs && `needs ${needs}`,
    release && `not before ${when(release)}`,
    due && `due ${when(due)}`,
  );
  return { key: id, title: id, detail };
}

function showUpload({ tasks = [], columns = {}, notes = [], error = "" }) {
  upload = tasks;
  fillRows(
    $("columns"),
    Object.entries(columns).map(([heading, field]) => [heading, field ?? "not used"]),
  );
  const more = tasks.length > PREVIEWED ? [`The first ${PREVIEWED} tasks are shown.`] : [];
  setText($("file-notes"), error || [...notes, ...more].join("\n"), error ? "text bad" : "text warn");
  fillList($("preview"), tasks.slice(0, PREVIEWED).map(previewRow));
  setText($("add-file"), `Add ${plural(tasks.length, "task")}`);
  $("add-file").hidden = !tasks.length;
  $("meanings").hidden = !$("file").files.length;
}

async function previewFile() {
  const [file] = $("file").files;
  const settled = $("column").value;
  showUpload({});
  if (!file) return;
  const query = new URLSearchParams({ name: file.name.slice(-100) });
  for (const pair of settled.split(",")) if (pair.trim()) query.append("column", pair.trim());
  const answer = await call(`api/v1/previews?${query}`, file).catch(({ message }) => ({ error: message }));
  if (file !== $("file").files[0] || settled !== $("column").value) return;
  showUpload(answer);
  $("file").scrollIntoView();
}

/** After a break the same tasks can be sent again: their ids keep them from being doubled. */
async function addFile() {
  const results = [];
  const tasks = upload;
  for (let first = 0; first < tasks.length; first += BATCH) {
    const answer = await send("api/v1/batches", { tasks: tasks.slice(first, first + BATCH) });
    if (!answer) return;
    results.push(...answer.results);
  }
  const count = (status) => results.filter((result) => result.status === status).length;
  const refused = results.filter(({ error }) => error).map(({ error }) => error);
  const summary = joined(
    `Added ${plural(count(201), "task")}`,
    count(200) && `${count(200)} there already`,
    refused.length && `${refused.length} refused`,
  );
  $("file").value = "";
  showUpload(refused.length ? { error: [summary, ...refused.slice(0, PREVIEWED)].join("\n") } : {});
  toast(summary, refused.length > 0);
}

$("file").onchange = $("column").onchange = previewFile;
$("add-file").onclick = addFile;
