const ARROW_KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOM_KEYS = { "+": 1.4, "=": 1.4, "-": 1 / 1.4 };

/** Pan and zoom over a grid, by mouse, touch or keys. `x`, `y` and `scale` are in CSS pixels. */
export class Camera {
  constructor(canvas, cols, rows, { onChange, onClick, onHover }) {
    Object.assign(this, { canvas, cols, rows, onChange, x: 0, y: 0, scale: 1, fitted: true });
    /** Where the keys point, while they are in use. */
    this.cursor = null;
    const pointers = new Map();
    let dragged = false;
    canvas.onpointerdown = (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      [dragged, this.cursor] = [pointers.size > 0, null];
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointermove = (event) => {
      const from = pointers.get(event.pointerId);
      const to = [event.offsetX, event.offsetY];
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
      if (pointers.delete(event.pointerId) && !dragged) onClick(this.toGrid(event.offsetX, event.offsetY));
    };
    canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onpointerleave = () => onHover(null);
    canvas.onwheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.zoom(Math.exp(-pixels / 500), event.offsetX, event.offsetY);
    };
    canvas.onkeydown = (event) => {
      const { key, shiftKey, ctrlKey, metaKey } = event;
      if (ctrlKey || metaKey || !(key in ARROW_KEYS || key in ZOOM_KEYS || key === "Enter")) return;
      event.preventDefault();
      if (key === "Enter" && this.cursor) return onClick([...this.cursor]);
      this.step(ARROW_KEYS[key] ?? [0, 0], shiftKey ? 0.1 : 1);
      if (key in ZOOM_KEYS) this.zoom(ZOOM_KEYS[key], ...this.toCanvas(this.cursor));
      onHover(this.cursor);
    };
    new ResizeObserver(() => (this.fitted ? this.fit() : onChange())).observe(canvas);
  }

  get fittingScale() {
    return this.scaleFor(this.cols, this.rows);
  }

  scaleFor(cols, rows) {
    const { clientWidth, clientHeight } = this.canvas;
    return Math.max(0.01, Math.min((clientWidth - 16) / (cols + 1), (clientHeight - 32) / (rows + 1)));
  }

  /** Show all of a box, which is its left, top, right and bottom, until the user moves the view. */
  fit(box = this.box ?? [0, 0, this.cols, this.rows]) {
    this.box = box;
    const [left, top, right, bottom] = box;
    const { clientWidth, clientHeight } = this.canvas;
    const scale = this.scaleFor(right - left, bottom - top);
    this.move((clientWidth - scale * (left + right)) / 2, (clientHeight - scale * (top + bottom)) / 2, scale);
    this.fitted = true;
  }

  /** The cursor begins in the middle, and the picture follows it out of sight. */
  step([across, down], length) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const [col, row] = this.cursor ?? this.toGrid(width / 2, height / 2).map((at) => Math.round(at) + 0.5);
    this.cursor = [col + across * length, row + down * length];
    const [x, y] = this.toCanvas(this.cursor);
    if (x < 0 || x > width || y < 0 || y > height)
      this.move(this.x + width / 2 - x, this.y + height / 2 - y, this.scale);
  }

  /** The point (x, y) of the canvas stays where it is. */
  zoom(factor, x, y) {
    const least = this.fittingScale / 2;
    const most = Math.max(160, this.fittingScale);
    const scale = Math.min(Math.max(this.scale * factor, least), most);
    const [col, row] = this.toGrid(x, y);
    this.move(x - col * scale, y - row * scale, scale);
  }

  move(x, y, scale) {
    Object.assign(this, { x, y, scale, fitted: false });
    this.onChange();
  }

  toCanvas([col, row]) {
    return [this.x + col * this.scale, this.y + row * this.scale];
  }

  toGrid(x, y) {
    return [(x - this.x) / this.scale, (y - this.y) / this.scale];
  }
}
