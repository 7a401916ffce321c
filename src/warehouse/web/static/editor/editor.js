// The site editor. The server judges every change as it would judge the file.

import { call, toast } from "../common/calls.js";
import { $, percent, plural, setText } from "../common/dom.js";
import { picker } from "../common/picker.js";
import { openFloor, view } from "../drawing/floor.js";
import { drawEntries } from "./drawing.js";
import {
  canUndo,
  edits,
  entries,
  entriesOf,
  newEntry,
  ofKind,
  onChange,
  replaceEntries,
  titleOf,
  undo,
} from "./entries.js";
import { merged } from "./merge.js";
import { place, showFaults, showRow, showRows } from "./rows.js";

/** What the server last said of the file, and of the edits. */
let file;
let checked;
/** The edits that the file has, as JSON. */
let saved;
/** Resolves to what keeps the latest edits from being saved, if anything does. */
let checking = Promise.resolve("");
let hasSaved = false;
let saving = false;

const isSaved = () => JSON.stringify(edits()) === saved;
const fileName = () => file.target.split("/").at(-1);

function showVerdict(fault) {
  const fine = isSaved() ? `Saved in ${fileName()}` : `Not saved yet in ${fileName()}`;
  setText($("verdict"), fault || (hasSaved || !isSaved() ? fine : ""), fault ? "bad" : "dim");
  $("save").disabled = Boolean(fault) || isSaved();
  $("download").hidden = Boolean(fault);
}

/** Say which file is written, and how a fleet gets it. */
function showFile() {
  const parts = [
    `The site file is ${file.elsewhere ? fileName() : file.target}.`,
    file.watched && "The running fleet takes it when you save.",
    file.elsewhere && `This server was started with another map; from now on, start it with --map ${file.target}`,
  ];
  setText($("file-note"), parts.filter(Boolean).join(" "));
}

/** Returns the first fault in words, with the count of the others. */
function takeCheck(answer) {
  checked = answer;
  for (const entry of entries) {
    const faults = new Map(Object.entries(answer.faults[entry.kind] ?? {}));
    entry.fault = faults.get(entry.name ?? String(ofKind(entry.kind).indexOf(entry)));
  }
  const faults = [
    ...entries.filter(({ fault }) => fault).map((entry) => `${titleOf(entry)}: ${entry.fault}`),
    ...Object.entries(answer.faults.addresses ?? {}).map(([name, fault]) => `The address ${name}: ${fault}`),
  ];
  const more = faults.length > 1 ? ` (and ${plural(faults.length - 1, "more fault")})` : "";
  const fault = faults.length ? faults[0] + more : answer.fault;
  setText($("reach"), `robots reach ${percent(answer.reached)} of the floor`);
  $("download").href = `data:text/yaml,${encodeURIComponent(answer.text)}`;
  showFaults();
  view.show(answer.site);
  return fault;
}

/** Save stays within reach meanwhile, since the click on it may be what ended the typing. */
function check() {
  $("save").disabled = false;
  $("undo").disabled = !canUndo();
  setText($("verdict"), "Checking", "dim");
  view.redraw();
  const own = call("api/site/check", edits())
    .then((answer) => (own === checking ? takeCheck(answer) : ""))
    .then((fault) => {
      if (own === checking) showVerdict(fault);
      return fault;
    })
    .catch(({ message }) => {
      if (own === checking) setText($("verdict"), message, "bad");
      return "";
    });
  checking = own;
}

/** Waits for the check of the latest edits, however many follow meanwhile. */
async function lastFault() {
  const awaited = checking;
  const fault = await awaited;
  return awaited === checking ? fault : lastFault();
}

/** Begin anew from the file as the server has just read it. */
function takeFile(answer) {
  file = answer;
  replaceEntries(entriesOf(answer.edits), answer.edits);
  saved = JSON.stringify(edits());
  showFile();
}

/** Returns whether the file has changed; if so, the page now has both its own changes and the file's. */
async function combine() {
  const answer = await call("api/site");
  if (answer.version === file.version) return false;
  const both = merged(entriesOf(JSON.parse(saved)), entries, entriesOf(answer.edits));
  takeFile(answer);
  replaceEntries(both.entries, answer.edits);
  const twins = both.twins.map(({ name }) => ` Both changed one thing, so yours is now ${name}.`).join("");
  const words = `Not saved: ${fileName()} was changed after you opened it. Those changes are now here beside yours.`;
  setText($("warning"), `${words}${twins} Look them over, and save again.`);
  showRows();
  check();
  return true;
}

async function write() {
  const sent = JSON.stringify(edits());
  try {
    file = { ...file, ...(await call("api/site/save", { ...JSON.parse(sent), version: file.version })) };
  } catch (error) {
    if (!(await combine().catch(() => false))) setText($("verdict"), `Not saved: ${error.message}`, "bad");
    return;
  }
  [saved, hasSaved] = [sent, true];
  setText($("warning"), "");
  showVerdict(await lastFault());
  const when = file.watched ? "From now on, start" : "Start";
  toast(file.elsewhere ? `Saved. ${when} the server with --map ${file.target}` : "Saved");
}

async function save() {
  document.activeElement.blur(); // On a phone, a tap on a button leaves the focus in a field.
  if (saving) return;
  saving = true;
  if (!(await lastFault()) && !isSaved()) await write();
  saving = false;
}

async function begin() {
  const answer = await call("api/site");
  takeFile(answer);
  document.body.classList.toggle("viewing", answer.role === "view");
  const more = (pen, plan) => drawEntries(pen, plan, checked, file.addresses);
  openFloor(answer.site, () => ({ more }), { onPoint: (point) => picker.take(point) });
  $("new-lift").hidden = view.plan.levels.length < 2;
  showRows();
  checking = Promise.resolve(takeCheck(answer));
  showVerdict(await checking);
}

onChange((newRows) => {
  if (newRows) showRows();
  check();
});
$("tools").onclick = ({ target: { value: kind } }) => kind && view && place(newEntry(kind));
$("places").oninput = () => {
  $("save").disabled = false;
};
$("verdict").onclick = () => showRow(entries.find(({ fault }) => fault));
$("undo").onclick = undo;
$("save").onclick = save;
$("console").hidden = !location.pathname.endsWith("/editor");
addEventListener("beforeunload", (event) => view && !isSaved() && event.preventDefault());
history.replaceState(null, "", location.pathname);
begin().catch(({ message }) => {
  setText($("reach"), "");
  setText($("verdict"), message, "bad");
});
