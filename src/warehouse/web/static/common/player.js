// The controls of every replay: a slider, and the elements `play` and `speed`.

import { view } from "../drawing/floor.js";
import { $, setText } from "./dom.js";

/** Moves a position from 0 to the slider's `max`, at the speed that is chosen. */
export class Player {
  constructor(slider, playing = false) {
    Object.assign(this, { slider, playing, position: 0, lastFrame: null });
    slider.oninput = () => this.seek(Number(slider.value));
    $("play").onclick = () => this.seek(this.position < this.length ? this.position : 0, !this.playing);
  }

  get length() {
    return Number(this.slider.max);
  }

  seek(position, playing = false) {
    Object.assign(this, { position: Math.max(position, 0), playing });
    view?.redraw();
  }

  /** Call it for each frame. It returns the position. */
  advance(time) {
    if (this.playing && this.lastFrame) this.position += ((time - this.lastFrame) / 1000) * Number($("speed").value);
    if (this.position >= this.length) Object.assign(this, { position: this.length, playing: false });
    this.lastFrame = this.playing ? time : null;
    this.slider.value = this.position;
    setText($("play"), this.playing ? "Pause" : "Play");
    return this.position;
  }
}
