// A list that the server gives in pages, with a line that says how far the asking has come.

import { call } from "../common/calls.js";
import { patiently } from "./link.js";

/** Holds the items of one query. `onChange` is called whenever it has news. */
export class Listing {
  /** The answer has its items under `key`. */
  constructor(key, onChange) {
    Object.assign(this, { key, onChange, path: "", items: null, next: null, trouble: "", asked: 0, longer: false });
  }

  /** Show this path's first page. The same path is asked for again after some seconds, unless more was. */
  show(path, seconds = Infinity) {
    const stale = !this.busy && !this.longer && performance.now() - this.asked > 1000 * (this.trouble ? 2 : seconds);
    if (path !== this.path) Object.assign(this, { path, items: null, next: null, trouble: "", longer: false });
    else if (!stale) return;
    this.fetch(path, []);
  }

  /** The next `show` asks anew. */
  forget() {
    this.path = "";
  }

  /** Add the next page. A refresh that is under way is dropped for it. */
  more() {
    if (this.next) this.fetch(this.next, this.items);
  }

  /** A search reads only so many rows for a page, so an empty one is followed at once. */
  async fetch(path, before) {
    const request = call(path, null, { seconds: 10 });
    const tell = (news) => {
      if (this.busy !== request) return false;
      Object.assign(this, news);
      queueMicrotask(this.onChange);
      return true;
    };
    this.busy = request;
    const answer = await patiently(request, (trouble) => tell({ trouble })).catch(({ message }) => ({ message }));
    const found = answer[this.key];
    const ended = { busy: null, asked: performance.now() };
    if (!found) tell({ ...ended, trouble: answer.message });
    else if (!found.length && answer.next) tell({ trouble: "" }) && this.fetch(answer.next, before);
    else tell({ ...ended, trouble: "", items: [...before, ...found], next: answer.next, longer: before.length > 0 });
  }

  /** `words` are those for a list that has come. */
  status(words) {
    return this.trouble || (this.items ? words : "Asking the server");
  }
}
