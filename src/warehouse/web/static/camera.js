"use strict";

/** Pan and zoom over a grid, by mouse or touch. `x`, `y` and `scale` are in CSS pixels. */
class Camera {
  constructor(canvas, cols, rows, { onChange, onClick, onHover }) {
    Object.assign(this, { canvas, cols, rows, onChange, x: 0, y: 0, scale: 1, fitted: true });
    const pointers = new Map();
    let dragged = false;
    canvas.onpointerdown = (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      dragged = pointers.size > 0;
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointermove = (event) => {
      const from = pointers.get(event.pointerId), to = [event.offsetX, event.offsetY];
      if (!from) return onHover(this.toGrid(...to));
      const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      if (!dragged && gap(from, to) < 5) return;
      dragged = true;
      pointers.set(event.pointerId, to);
      const other = [...pointers.values()].find((point) => point !== to);
      if (other) return this.zoom(gap(to, other) / gap(from, other) || 1, ...other);
      this.move(this.x + to[0] - from[0], this.y + to[1] - from[1], this.scale);
    };
    canvas.onpointerup = (event) => {
      if (pointers.delete(event.pointerId) && !dragged) {
        onClick(this.toGrid(event.offsetX, event.offsetY), event);
      }
    };
    canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onpointerleave = () => onHover(null);
    canvas.onwheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.zoom(Math.exp(-pixels / 500), event.offsetX, event.offsetY);
    };
    new ResizeObserver(() => (this.fitted ? this.fit() : onChange())).observe(canvas);
  }

  get fittingScale() {
    const { clientWidth, clientHeight } = this.canvas;
    return Math.max(0.01, Math.min((clientWidth - 32) / this.cols, (clientHeight - 72) / this.rows));
  }

  fit() {
    const scale = this.fittingScale, { clientWidth, clientHeight } = this.canvas;
    this.move((clientWidth - scale * this.cols) / 2, (clientHeight - scale * this.rows) / 2, scale);
    this.fitted = true;
  }

  /** The point (x, y) of the canvas stays where it is. */
  zoom(factor, x, y) {
    const least = this.fittingScale / 2, most = Math.max(160, this.fittingScale);
    const scale = Math.min(Math.max(this.scale * factor, least), most);
    const [col, row] = this.toGrid(x, y);
    this.move(x - col * scale, y - row * scale, scale);
  }

  move(x, y, scale) {
    Object.assign(this, { x, y, scale, fitted: false });
    this.onChange();
  }

  toGrid(x, y) {
    return [(x - this.x) / this.scale, (y - this.y) / this.scale];
  }
}
