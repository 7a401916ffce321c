"use strict";

const $ = (id) => document.getElementById(id);
const INK = {
  back: "#0e131b", floor: "#1a2230", grid: "#232d3d", shelf: "#46546b", text: "#e3e9f2",
  dim: "#93a1b5", good: "#46d39a", warn: "#ffc857", bad: "#ff6b6b", place: "#7f9cc4",
};

/** Neighbouring numbers get distant hues. Reds are left for faults. */
function robotColour(number) {
  return `hsl(${Math.round(25 + ((175 + number * 118.4) % 310))} 80% 66%)`;
}

function batteryInk(level) {
  return level < 0.2 ? "bad" : level < 0.4 ? "warn" : "good";
}

/** A robot part of the way from one pose to another. */
function between(from, to, part) {
  const turn = Math.atan2(Math.sin(to.angle - from.angle), Math.cos(to.angle - from.angle));
  const mix = (key) => from[key] + part * (to[key] - from[key]);
  return { ...to, x: mix("x"), y: mix("y"), angle: from.angle + part * turn };
}

/**
 * Draws the floor, for the live page and the replay alike. All positions are in cells from the top
 * left, so a cell's centre ends in .5, and an angle runs clockwise from the right.
 *
 * `scene(time)` is asked before each frame. It returns `robots` and `tasks`, and may add `closed`
 * cells, a potential `field`, the `draft` stops of a new task, `heat` as cells with shares from 0
 * to 1, and `moving` to get another frame.
 */
class FloorView {
  constructor(site, scene, { onCell = () => {}, onChoose = () => {} } = {}) {
    Object.assign(this, { site, scene, onChoose, chosen: "", robots: [], hover: null });
    this.canvas = $("floor");
    this.pen = this.canvas.getContext("2d", { alpha: false });
    [this.cols, this.rows] = [site.rows[0].length, site.rows.length];
    this.cells = this.paintCells();
    this.camera = new Camera(this.canvas, this.cols, this.rows, {
      onChange: () => this.redraw(),
      onHover: (point) => this.point(point),
      onClick: (point, event) => {
        const robot = this.robotAt(point), cell = point.map(Math.floor);
        if (robot) this.choose(robot.name);
        else if (this.mark(cell)) onCell(cell, event);
      },
    });
    $("fit").onclick = () => this.camera.fit();
  }

  mark([col, row]) {
    return this.site.rows[row]?.[col];
  }

  robotAt([x, y]) {
    const reach = Math.max(0.5, 5 / this.camera.scale);
    return this.robots.find((robot) => Math.hypot(robot.x - x, robot.y - y) < reach);
  }

  /** Choosing the chosen robot lets it go. */
  choose(name) {
    this.chosen = name === this.chosen ? "" : name;
    this.onChoose(this.chosen);
    this.redraw();
  }

  point(point) {
    const cell = point?.map(Math.floor), robot = point && this.robotAt(point);
    this.hover = cell && this.mark(cell) === "." && !robot ? cell : null;
    $("pointer").textContent = robot?.name ?? (this.hover ? `col ${cell[0]}, row ${cell[1]}` : "");
    this.redraw();
  }

  redraw() {
    this.frame ||= requestAnimationFrame((time) => {
      this.frame = 0;
      const scene = this.scene(time);
      this.draw(scene);
      if (scene.moving) this.redraw();
    });
  }

  paintCells() {
    const canvas = document.createElement("canvas"), pen = canvas.getContext("2d");
    [canvas.width, canvas.height] = [this.cols, this.rows];
    pen.fillStyle = INK.shelf;
    this.site.rows.forEach((marks, row) => {
      for (const run of marks.matchAll(/@+/g)) pen.fillRect(run.index, row, run[0].length, 1);
    });
    return canvas;
  }

  draw({ robots, tasks, closed = [], field = null, draft = [], heat = [] }) {
    const { canvas, pen, camera } = this, ratio = devicePixelRatio;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((n) => Math.round(n * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.robots = robots;
    this.pixel = 1 / camera.scale;
    pen.resetTransform();
    this.box(0, 0, INK.back, width, height);
    const scale = ratio * camera.scale;
    pen.setTransform(scale, 0, 0, scale, ratio * camera.x, ratio * camera.y);
    this.drawFloor();
    if (field) this.drawField(field);
    for (const [index, share] of heat) this.box(...this.cell(index), `rgb(255 140 60 / ${share})`);
    for (const index of closed) this.box(...this.cell(index), "#ff6b6b55");
    if (this.hover) this.box(...this.hover, "#ffffff22");
    this.drawPlaces();
    const byName = new Map(robots.map((robot) => [robot.name, robot]));
    for (const task of tasks) this.drawTask(task, byName.get(task.robot));
    if (draft.length) this.drawTask({ stops: draft, active: true }, null, INK.text);
    for (const robot of robots) this.drawRobot(robot);
    for (const { name, x, y } of robots) {
      const above = y - Math.max(0.55, 7 * this.pixel);
      if (camera.scale >= 26 || name === this.chosen) this.label(name, x, above, INK.text);
    }
  }

  drawFloor() {
    const { pen, cols, rows, pixel } = this;
    this.box(0, 0, INK.floor, cols, rows);
    if (this.camera.scale >= 12) {
      for (let col = 1; col < cols; col++) this.box(col, 0, INK.grid, pixel, rows);
      for (let row = 1; row < rows; row++) this.box(0, row, INK.grid, cols, pixel);
    }
    pen.imageSmoothingEnabled = this.camera.scale < 1;
    pen.drawImage(this.cells, 0, 0);
  }

  /** Bright where the potential is low. Potentials span many powers of ten, so rank sets the shade. */
  drawField({ cells, potentials, excitations }) {
    const levels = [...new Set(potentials)].sort((a, b) => a - b);
    const ranks = new Map(levels.map((level, rank) => [level, rank / levels.length]));
    cells.forEach((index, i) => {
      const [col, row] = this.cell(index), low = 1 - ranks.get(potentials[i]);
      this.box(col, row, `hsl(${255 - 90 * low} 75% 52% / ${0.1 + 0.42 * low * low})`);
      if (excitations[i] > 1.001) this.outline(col, row, 0.12, "#ff9f43");
    });
  }

  drawPlaces() {
    const { pen, site: { chargers = [], parking = [], stations = [] } } = this;
    for (const [col, row] of parking) this.outline(col, row, 0.1, "#3a475c");
    for (const [col, row] of chargers) {
      this.outline(col, row, 0.06, "#46d39a88");
      const bolt = [[0.56, 0.2], [0.33, 0.55], [0.48, 0.55], [0.44, 0.8], [0.67, 0.45], [0.52, 0.45]];
      this.path(bolt.map(([x, y]) => [col + x, row + y]));
      pen.fillStyle = INK.good;
      pen.fill();
    }
    for (const [name, col, row] of stations) {
      this.box(col, row, "#7f9cc42e");
      if (this.camera.scale >= 26) this.label(name, col + 0.5, row + 1, INK.place);
    }
  }

  /** A diamond on each stop that is left: filled, and joined to the robot, once it is under way. */
  drawTask({ stops, active }, robot, colour = robot?.colour ?? INK.dim) {
    const { pen, pixel } = this, mine = robot && robot.name === this.chosen;
    const points = stops.map(([col, row]) => [col + 0.5, row + 0.5]);
    const size = Math.max(0.22, 3 * pixel) * (mine ? 1.3 : 1);
    pen.strokeStyle = pen.fillStyle = colour;
    pen.lineWidth = 1.5 * pixel;
    if (mine || (active && (!robot || this.robots.length <= 20))) {
      pen.setLineDash([4 * pixel, 4 * pixel]);
      pen.globalAlpha = mine ? 1 : 0.5;
      this.path(robot && active ? [[robot.x, robot.y], ...points] : points);
      pen.stroke();
      pen.setLineDash([]);
      pen.globalAlpha = 1;
    }
    for (const [x, y] of points) {
      this.path([[x, y - size], [x + size, y], [x, y + size], [x - size, y]]);
      pen.closePath();
      if (active) pen.fill();
      else pen.stroke();
    }
  }

  drawRobot({ name, x, y, angle, colour, battery = -1, alert, silent, carrying }) {
    const { pen, pixel } = this, size = Math.max(0.32, Math.min(0.7, 4.5 * pixel));
    const ring = (radius, part, ink) => {
      pen.beginPath();
      pen.arc(x, y, radius, -Math.PI / 2, (2 * part - 0.5) * Math.PI);
      pen.strokeStyle = ink;
      pen.stroke();
    };
    pen.beginPath();
    pen.arc(x, y, size, 0, 2 * Math.PI);
    pen.fillStyle = silent ? INK.shelf : colour;
    pen.fill();
    const at = (turn, out) => [x + out * Math.cos(angle + turn), y + out * Math.sin(angle + turn)];
    this.path([at(0, 0.85 * size), at(1.2, 0.45 * size), at(-1.2, 0.45 * size)]);
    pen.fillStyle = INK.back;
    pen.fill();
    if (carrying) {
      const [left, top] = at(Math.PI, 0.4 * size).map((centre) => centre - 0.25 * size);
      this.box(left, top, "#ffffff", 0.5 * size, 0.5 * size);
    }
    pen.lineWidth = Math.max(0.05, 1.5 * pixel);
    if (battery >= 0 && this.camera.scale >= 16) ring(1.25 * size, battery, INK[batteryInk(battery)]);
    if (alert || name === this.chosen) ring(1.6 * size, 1, alert ? INK.bad : INK.text);
  }

  cell(index) {
    return [index % this.cols, Math.floor(index / this.cols)];
  }

  box(x, y, colour, width = 1, height = 1) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(x, y, width, height);
  }

  outline(col, row, inset, colour) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: 1.5 * this.pixel });
    this.pen.strokeRect(col + inset, row + inset, 1 - 2 * inset, 1 - 2 * inset);
  }

  path(points) {
    this.pen.beginPath();
    for (const [x, y] of points) this.pen.lineTo(x, y);
  }

  label(text, x, y, colour) {
    const { pen, pixel } = this;
    pen.save();
    pen.transform(pixel, 0, 0, pixel, x, y);
    Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", lineWidth: 3 });
    Object.assign(pen, { strokeStyle: INK.floor, fillStyle: colour, lineJoin: "round" });
    pen.strokeText(text, 0, -2);
    pen.fillText(text, 0, -2);
    pen.restore();
  }
}
