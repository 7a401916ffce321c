// An entry of the logbook as a row of a list, and moments as the pages write them.

import { duration, joined } from "./dom.js";

const INKS = { fault: "bad", warning: "warn", notice: "dim" };

/** To the second, and with the date unless it is today's. */
export function exactTime(moment) {
  const time = new Date(moment);
  const today = time.toDateString() === new Date().toDateString();
  return time.toLocaleString([], { timeStyle: "medium", dateStyle: today ? undefined : "medium" });
}

/** As the value of a `datetime-local` field, which is in the browser's zone. */
export function fieldTime(moment) {
  const time = new Date(moment);
  return new Date(time - 60000 * time.getTimezoneOffset()).toISOString().slice(0, 19);
}

/** Its times are anything that `Date` takes. */
export function entryRow({ number, kind, text, level, began_at: began, ended_at: ended }) {
  const seconds = (new Date(ended) - new Date(began)) / 1000;
  return {
    key: number,
    title: text,
    detail: joined(exactTime(began), ended ? seconds >= 1 && `for ${duration(seconds)}` : "not ended"),
    badge: kind === "alert" ? level : kind,
    ink: INKS[level],
  };
}
