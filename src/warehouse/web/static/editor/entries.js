// What the site editor holds: the places, zones, doors and lifts, and the steps that can be undone.

export const NOUNS = {
  stations: "Station",
  chargers: "Charger",
  parking: "Parking",
  waiting: "Waiting place",
  zones: "Zone",
  doors: "Door",
  lifts: "Lift",
};
/** The kinds that have names, each with words for all that no two may share one. */
export const NAMED = { stations: "station", doors: "door or lift", lifts: "door or lift" };

/**
 * Each has a `kind`, its `value` in the site file, and perhaps a `fault`. One that is `NAMED` has its `name`,
 * and as `was` the name that it had in the file.
 */
export let entries = [];
/** The edits as the file had them. */
let opened;
let listener = () => {};
const undone = [];

export const ofKind = (wanted) => entries.filter(({ kind }) => kind === wanted);
export const numberOf = (entry) => ofKind(entry.kind).indexOf(entry) + 1;
export const usualTitle = (entry) => `${NOUNS[entry.kind]} ${numberOf(entry)}`;
export const titleOf = (entry) => entry.name ?? entry.value.name ?? usualTitle(entry);
export const canUndo = () => undone.length > 0;

/** `heard(newRows)` is called after each change. */
export function onChange(heard) {
  listener = heard;
}

/** Return the entries of what the server calls edits. */
export function entriesOf(edits) {
  return Object.keys(NOUNS).flatMap((kind) =>
    Object.entries(edits[kind]).map(([name, value]) => ({
      kind,
      ...(kind in NAMED && { name, was: name }),
      value: structuredClone(value),
    })),
  );
}

/** Nothing before this can be undone, since it would take back what others have saved. */
export function replaceEntries(fresh, file) {
  [entries, opened, undone.length] = [fresh, file, 0];
}

/** A group follows its stations when they are renamed or removed. Its addresses stay. */
function presentGroups() {
  const names = new Map(Object.keys(opened.stations).map((name) => [name.toLowerCase(), []]));
  for (const { name, was = name } of ofKind("stations")) names.set(was.toLowerCase(), name);
  const present = (name) => names.get(name.toLowerCase()) ?? name;
  const listed = Object.entries(opened.groups).map(([group, members]) => [group, members.flatMap(present)]);
  return Object.fromEntries(listed.filter(([, members]) => members.length));
}

export function edits() {
  const listed = (kind) =>
    kind in NAMED
      ? Object.fromEntries(ofKind(kind).map(({ name, value }) => [name, value]))
      : ofKind(kind).map(({ value }) => value);
  return { ...Object.fromEntries(Object.keys(NOUNS).map((kind) => [kind, listed(kind)])), groups: presentGroups() };
}

/** Doors and lifts share their names. */
export function isTaken(name, own) {
  const alike = entries.filter((entry) => entry !== own && NAMED[entry.kind] === NAMED[own.kind]);
  return alike.some((entry) => entry.name.toLowerCase() === name.toLowerCase());
}

export function newEntry(kind) {
  const name = (number) => `${NOUNS[kind].toLowerCase()}_${number}`;
  let number = 1;
  while (kind in NAMED && isTaken(name(number), { kind })) number++;
  return { kind, name: kind in NAMED ? name(number) : undefined, value: kind === "zones" ? { keep_out: true } : {} };
}

/** Text that is being typed keeps its row, so that the click that ends it is not lost. */
export function change(edit, newRows = true) {
  undone.push(JSON.stringify(entries));
  edit();
  listener(newRows);
}

export function undo() {
  entries = JSON.parse(undone.pop());
  listener(true);
}
