// Combines this page's changes to a site with those that somebody else has saved meanwhile.

/** The same text for the same content, in whatever order its keys are. */
function contentOf({ kind, name, value }) {
  const sorted = (_, each) => (each?.constructor === Object ? Object.fromEntries(Object.entries(each).sort()) : each);
  return JSON.stringify([kind, name, value], sorted);
}

function without(entries, others) {
  const contents = new Set(others.map(contentOf));
  return entries.filter((entry) => !contents.has(contentOf(entry)));
}

/**
 * All three are lists of entries, and both `mine` and `theirs` began as `before`. Where both have changed
 * what has one name, theirs keeps the name and mine gets another. `twins` are those of mine.
 */
export function merged(before, mine, theirs) {
  const kept = without(theirs, without(before, mine));
  const added = without(without(mine, before), kept);
  const isTaken = ({ kind }, name) =>
    kept.some((other) => other.kind === kind && other.name?.toLowerCase() === name.toLowerCase());
  const twins = added.filter((entry) => entry.name && isTaken(entry, entry.name));
  for (const twin of twins) {
    while (isTaken(twin, twin.name)) twin.name += " (mine)";
    twin.was = undefined;
  }
  return { entries: [...kept, ...added], twins };
}
