"use strict";

// The site editor. The server judges every change as it would judge the file.

let view, checked, target, saved, checks = 0;
/** Each has a `kind`, its `value` in the site file, perhaps a `fault`, and a station its `name`. */
let entries = [];
const undone = [];

const ofKind = (wanted) => entries.filter(({ kind }) => kind === wanted);

function edits() {
  const lists = Object.keys(NOUNS).map((kind) => [kind, ofKind(kind).map(({ value }) => value)]);
  const stations = Object.fromEntries(ofKind("stations").map(({ name, value }) => [name, value]));
  return { ...Object.fromEntries(lists), stations };
}

const isSaved = () => JSON.stringify(edits()) === saved;

function isTaken(name, own) {
  return ofKind("stations").some((entry) => entry !== own && entry.name.toLowerCase() === name.toLowerCase());
}

function freeName() {
  let number = 1;
  while (isTaken(`station_${number}`)) number++;
  return `station_${number}`;
}

function showVerdict(fault) {
  const fine = isSaved() ? `Saved in ${target}` : `Not saved yet. It goes to ${target}`;
  setText($("verdict"), fault || (undone.length || !isSaved() ? fine : ""), fault ? "text bad" : "text dim");
  $("save").disabled = Boolean(fault) || isSaved();
  $("download").hidden = Boolean(fault);
}

function takeCheck(answer) {
  checked = answer;
  for (const [kind, faults] of Object.entries(answer.faults)) {
    ofKind(kind).forEach((entry, number) => (entry.fault = faults[entry.name ?? number]));
  }
  const faulty = entries.filter(({ fault }) => fault).length;
  setText($("reach"), `robots reach ${percent(answer.reached)} of the connected floor`);
  $("download").href = `data:text/yaml,${encodeURIComponent(answer.text)}`;
  showVerdict(faulty ? `${plural(faulty, "place")} cannot be served` : answer.fault);
  showFaults();
  view.show(answer.site);
}

async function check() {
  const number = ++checks;
  $("save").disabled = true;
  $("undo").disabled = !undone.length;
  setText($("verdict"), "Checking", "text dim");
  view.redraw();
  const answer = await call("api/site/check", edits()).catch(({ message }) => ({ error: message }));
  if (number === checks && answer.error) showVerdict(answer.error);
  else if (number === checks) takeCheck(answer);
}

/** Text that is being typed keeps its row, so that the click that ends it is not lost. */
function change(edit, newRows = true) {
  undone.push(JSON.stringify(entries));
  edit();
  if (newRows) showRows();
  check();
}

/** Put an entry, new or old, where the user taps. */
async function place(entry) {
  const zone = entry.kind === "zones", { plan } = view;
  const prompts = zone ? ["Tap one corner of the zone", "Tap the opposite corner"] : ["Tap where the robot shall stand"];
  const points = await picker.ask(...prompts);
  if (!points) return;
  picker.end();
  change(() => {
    const [x, y] = zone ? [] : plan.toMetres(points[0]);
    const corners = zone ? rectangle(...points).map((point) => plan.toMetres(point)) : undefined;
    Object.assign(entry.value, { x, y, corners });
    if (!entries.includes(entry)) entries.push(entry);
  });
  const row = $("places").children[entries.indexOf(entry)];
  row.querySelector("button").focus();
}

function drawEntries(pen, plan) {
  view.drawPicture(checked.unreached);
  for (const entry of entries) {
    const { kind, fault, value: { x, y, yaw, corners } } = entry, ink = fault ? INK.bad : INK.place;
    if (kind === "zones") {
      const points = (corners ?? (x ? rectangle([x[0], y[0]], [x[1], y[1]]) : [])).map((at) => plan.fromMetres(at));
      pen.shape(points, { line: INK.dim, dashed: true });
      if (points.length) pen.label(titleOf(entry), points[0], INK.dim);
      continue;
    }
    const at = plan.fromMetres([x, y]), radius = checked.radius / plan.frame.size;
    view.drawPlace(kind, at);
    if (fault) pen.circle(at, Math.max(radius, 7 * pen.pixel), { line: ink, width: 3 });
    if (yaw !== undefined) pen.arrowhead(at, plan.turned(yaw), Math.max(0.6, 10 * pen.pixel), INK.text);
    view.name(entry.name ?? numberOf(entry), at, ink);
  }
  picker.draw(pen);
}

async function save() {
  const sent = edits(), answer = await send("api/site/save", sent, "Saved. A running fleet takes it when its server is restarted");
  if (!answer) return;
  saved = JSON.stringify(sent);
  showVerdict("");
}

async function begin() {
  const answer = await call("api/site");
  const { stations, ...lists } = answer.edits;
  entries = [
    ...Object.entries(stations).map(([name, value]) => ({ kind: "stations", name, value })),
    ...Object.entries(lists).flatMap(([kind, values]) => values.map((value) => ({ kind, value }))),
  ];
  [target, saved, checked] = [answer.target, JSON.stringify(edits()), answer];
  document.body.classList.toggle("viewing", answer.role === "view");
  view = new FloorView(answer.site, () => ({ more: drawEntries }), { onPoint: (point) => picker.take(point) });
  showRows();
  takeCheck(answer);
}

$("tools").onclick = ({ target: { value: kind } }) => {
  if (!kind || !view) return;
  place({ kind, name: kind === "stations" ? freeName() : undefined, value: kind === "zones" ? { keep_out: true } : {} });
};
$("undo").onclick = () => {
  entries = JSON.parse(undone.pop());
  showRows();
  check();
};
$("save").onclick = save;
$("console").hidden = !location.pathname.endsWith("/editor");
onbeforeunload = (event) => void (view && !isSaved() && event.preventDefault());
history.replaceState(null, "", location.pathname);
begin().catch(({ message }) => setText($("verdict"), message, "text bad"));
