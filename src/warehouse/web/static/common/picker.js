import { view } from "../drawing/floor.js";
import { INK } from "../drawing/pen.js";
import { $, setText } from "./dom.js";

/** Asks for points on the floor, one prompt after another. */
export const picker = {
  prompts: [],
  points: [],
  resolve: null,

  /** Resolves to the points, or to null if the user backs out. They stay drawn until `end`. */
  ask(...prompts) {
    this.end();
    this.prompts = prompts;
    this.show();
    $("floor").focus();
    return new Promise((resolve) => (this.resolve = resolve));
  },

  /** As `ask`, but the user may tap one point twice. */
  askWithRepeats(...prompts) {
    const points = this.ask(...prompts);
    this.repeats = true;
    return points;
  },

  /** Returns whether the point was wanted. */
  take(point) {
    if (this.points.length >= this.prompts.length) return false;
    const last = !this.repeats && this.points.at(-1);
    if (last && Math.hypot(last[0] - point[0], last[1] - point[1]) < 0.05) return true; // A double click.
    if (this.points.push(point) === this.prompts.length) this.resolve([...this.points]);
    this.show();
    return true;
  },

  /** Take the points of an answer away, unless other ones are being asked for by now. */
  endIfAnswered() {
    if (this.points.length === this.prompts.length) this.end();
  },

  end() {
    this.resolve?.(null);
    Object.assign(this, { prompts: [], points: [], resolve: null, repeats: false });
    this.show();
  },

  show() {
    const prompt = this.prompts[this.points.length] ?? "";
    setText($("prompt").firstElementChild, prompt);
    $("prompt").hidden = !prompt;
    view?.redraw();
  },

  draw(pen) {
    pen.shape(this.points, { open: true, line: INK.text, dashed: true });
    for (const point of this.points) pen.circle(point, 4 * pen.pixel, { fill: INK.text });
  },
};

$("prompt").lastElementChild.onclick = () => picker.end();
addEventListener("keydown", ({ key }) => key === "Escape" && picker.end());
