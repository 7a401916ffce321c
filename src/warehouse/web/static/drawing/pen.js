export const INK = {
  back: "#0e131b",
  floor: "#1a2230",
  grid: "#232d3d",
  shelf: "#46546b",
  text: "#e3e9f2",
  dim: "#93a1b5",
  good: "#46d39a",
  warn: "#ffc857",
  bad: "#ff6b6b",
  place: "#bcd3f5",
  door: "#d58cf0",
};

/** Shapes on a canvas, in a camera's units. Lines and letters keep their size on the screen. */
export class Pen {
  constructor(canvas, onPicture) {
    Object.assign(this, { canvas, onPicture, images: new WeakMap() });
    this.context = canvas.getContext("2d", { alpha: false });
  }

  clear(camera) {
    const { canvas, context } = this;
    const ratio = devicePixelRatio;
    const scale = ratio * camera.scale;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((n) => Math.round(n * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.resetTransform();
    this.box([0, 0], INK.back, width, height);
    context.setTransform(scale, 0, 0, scale, ratio * camera.x, ratio * camera.y);
    this.pixel = 1 / camera.scale;
  }

  box([left, top], colour, width, height) {
    this.context.fillStyle = colour;
    this.context.fillRect(left, top, width, height);
  }

  square([x, y], colour, side = 1) {
    this.box([x - side / 2, y - side / 2], colour, side, side);
  }

  frame([x, y], colour, side) {
    const [low, high] = [-side / 2, side / 2];
    this.shape(
      [
        [x + low, y + low],
        [x + high, y + low],
        [x + high, y + high],
        [x + low, y + high],
      ],
      { line: colour },
    );
  }

  shape(points, { open, ...style }) {
    this.context.beginPath();
    for (const [x, y] of points) this.context.lineTo(x, y);
    if (!open) this.context.closePath();
    this.paint(style);
  }

  /** `part` of the way round, clockwise from the top. */
  circle([x, y], radius, { part = 1, ...style }) {
    this.context.beginPath();
    this.context.arc(x, y, radius, -Math.PI / 2, (2 * part - 0.5) * Math.PI);
    this.paint(style);
  }

  arrowhead([x, y], angle, size, colour) {
    const at = (turn, out) => [x + out * Math.cos(angle + turn), y + out * Math.sin(angle + turn)];
    this.shape([at(0, 0.85 * size), at(1.2, 0.45 * size), at(-1.2, 0.45 * size)], { fill: colour });
  }

  paint({ fill, line, width = 1.5, dashed, alpha = 1 }) {
    const { context, pixel } = this;
    context.globalAlpha = alpha;
    if (fill) Object.assign(context, { fillStyle: fill }).fill();
    if (dashed) context.setLineDash([4 * pixel, 4 * pixel]);
    if (line) Object.assign(context, { strokeStyle: line, lineWidth: width * pixel, lineJoin: "round" }).stroke();
    if (dashed) context.setLineDash([]);
    context.globalAlpha = 1;
  }

  /** One whose point is in view moves sideways rather than be cut off. */
  label(text, [x, y], colour) {
    const { context, pixel } = this;
    context.save();
    context.transform(pixel, 0, 0, pixel, x, y);
    Object.assign(context, { font: "12px system-ui, sans-serif", textAlign: "center", lineWidth: 3 });
    Object.assign(context, { strokeStyle: INK.floor, fillStyle: colour, lineJoin: "round" });
    const left = context.getTransform().e / devicePixelRatio;
    const right = this.canvas.width / devicePixelRatio - left;
    const half = context.measureText(text).width / 2 + 2;
    const shift = left >= 0 && right >= 0 ? Math.max(half - left, 0) - Math.max(half - right, 0) : 0;
    context.strokeText(text, shift, -2);
    context.fillText(text, shift, -2);
    context.restore();
  }

  /** `source` has a `url`, or is a canvas. The corners are its top left, top right and bottom left. */
  picture(source, [[x, y], right, down]) {
    if (source.url && !this.images.has(source)) {
      this.images.set(source, Object.assign(new Image(), { onload: this.onPicture, src: source.url }));
    }
    const { context } = this;
    const image = this.images.get(source) ?? source;
    if (!image.width) return;
    context.save();
    context.transform(right[0] - x, right[1] - y, down[0] - x, down[1] - y, x, y);
    context.imageSmoothingEnabled = Math.hypot(right[0] - x, right[1] - y) / image.width < this.pixel;
    context.drawImage(image, 0, 0, 1, 1);
    context.restore();
  }
}
