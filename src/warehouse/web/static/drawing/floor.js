import { $, add, joined, setText } from "../common/dom.js";
import { Camera } from "./camera.js";
import { INK, Pen } from "./pen.js";
import { Plan } from "./plan.js";

const STANDING = ["idle", "serving", "acting", "confirming", "charging"];
const BOLT = [
  [0.06, -0.3],
  [-0.17, 0.05],
  [-0.02, 0.05],
  [-0.06, 0.3],
  [0.17, -0.05],
  [0.02, -0.05],
];

/** Neighbouring numbers get distant hues. Reds are left for faults. */
export function robotColour(number) {
  return `hsl(${Math.round(25 + ((175 + number * 118.4) % 310))} 80% 66%)`;
}

export function batteryInk(level) {
  return level < 0.2 ? "bad" : level < 0.4 ? "warn" : "good";
}

/** A robot part of the way from one pose to another. */
export function between(from, to, part) {
  const turn = Math.atan2(Math.sin(to.angle - from.angle), Math.cos(to.angle - from.angle));
  if (from.level !== to.level) return to;
  const mix = (key) => from[key] + part * (to[key] - from[key]);
  return { ...to, x: mix("x"), y: mix("y"), angle: from.angle + part * turn };
}

export const middleOf = (points) => [0, 1].map((axis) => points.reduce((sum, at) => sum + at[axis], 0) / points.length);

export function rectangle([left, top], [right, bottom]) {
  return [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ];
}

/**
 * Draws the floor, for every page. `Plan` explains the frames.
 *
 * `scene(time)` is asked before each frame. It may return `robots` in the grid or `at` a point of the view, `tasks` whose stops
 * are cells or metres, `closed` cells, a potential `field`, `heat` as cells with shares from 0 to 1, `queues`
 * as a count for each station, `devices` as the state of each door and lift, `more` to draw on top, and `moving` to get another frame.
 * `onPoint` gets the point of the view that is clicked, and returns whether it has a use for it.
 */
class FloorView {
  constructor(site, scene, { onPoint = () => false, onChoose = () => {} } = {}) {
    Object.assign(this, { scene, onChoose, chosen: "", robots: [] });
    this.pen = new Pen($("floor"), () => this.redraw());
    this.show(site);
    this.camera = new Camera($("floor"), ...this.plan.size, {
      onChange: () => this.redraw(),
      onHover: (point) => this.point(point),
      onClick: (point) => onPoint(point) || this.choose(this.robotAt(point)?.name ?? ""),
    });
    $("fit").onclick = () => this.camera.fit([0, 0, ...this.plan.size]);
    const buttons = add($("stage"), "div", "", { id: "levels", role: "group", "aria-label": "Show a level" });
    for (const level of this.plan.levels.length > 1 ? this.plan.levels : []) {
      add(buttons, "button", level.name, { class: "small" }).onclick = () => this.camera.fit(this.plan.boxOf(level));
    }
  }

  show(site) {
    Object.assign(this, { site, plan: new Plan(site) });
    this.cells = site.ground ? null : this.paintCells();
    this.redraw();
  }

  placeOf({ at, x, y }) {
    return at ?? this.plan.fromGrid([x, y]);
  }

  robotAt([x, y]) {
    const reach = Math.max(0.5, 10 / this.camera.scale);
    return this.robots.find((robot) => {
      const at = this.placeOf(robot);
      return Math.hypot(at[0] - x, at[1] - y) < Math.max(reach, robot.radius ?? 0);
    });
  }

  /** Choosing the chosen robot lets it go. */
  choose(name) {
    this.chosen = name === this.chosen ? "" : name;
    this.onChoose(this.chosen);
    this.redraw();
  }

  point(point) {
    const { plan } = this;
    const cell = point && plan.ownCell(plan.cellAt(point));
    const at = point && plan.frame && plan.placeAt(point);
    const place = joined(at?.level, at && `x ${at.x}, y ${at.y}`, cell && `col ${cell[0]}, row ${cell[1]}`);
    setText($("pointer"), (point && this.robotAt(point)?.name) ?? place);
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
    const canvas = document.createElement("canvas");
    const context = canvas.getContext("2d");
    [canvas.width, canvas.height] = this.plan.size;
    Object.assign(context, { fillStyle: INK.floor }).fillRect(0, 0, ...this.plan.size);
    context.fillStyle = INK.shelf;
    this.site.rows.forEach((marks, row) => {
      for (const run of marks.matchAll(/@+/g)) context.fillRect(run.index, row, run[0].length, 1);
    });
    return canvas;
  }

  draw({ robots = [], tasks = [], closed = [], field, heat = [], queues, devices = [], more }) {
    const { pen, plan, camera } = this;
    this.robots = robots;
    pen.clear(camera);
    this.drawFloor();
    if (field) this.drawField(field);
    for (const [index, share] of heat) pen.square(this.centre(index), `rgb(255 140 60 / ${share})`);
    for (const index of closed) pen.square(this.centre(index), "#ff6b6b55");
    this.drawPlaces();
    this.drawBuilding(new Map(devices.map((device) => [device.name, device])));
    const placed = new Map(robots.map((r) => [r.name, { ...r, at: this.placeOf(r) }]));
    for (const robot of placed.values()) this.drawRoute(robot);
    for (const task of tasks) this.drawTask(task, placed.get(task.robot));
    for (const robot of placed.values()) this.drawRobot(robot);
    this.drawNames(placed.values(), queues);
    more?.(pen, plan);
    if (camera.cursor) pen.circle(camera.cursor, 8 * pen.pixel, { line: INK.warn, width: 3 });
  }

  centre(index) {
    return this.plan.centre(this.plan.cell(index));
  }

  drawPicture(picture) {
    this.pen.picture(
      picture,
      picture.corners.map((corner) => this.plan.fromMetres(corner)),
    );
  }

  drawFloor() {
    const {
      pen,
      plan,
      site: { ground, zones = [] },
    } = this;
    const [width, height] = plan.size;
    if (ground) this.drawPicture(ground);
    else
      pen.picture(this.cells, [
        [0, 0],
        [width, 0],
        [0, height],
      ]);
    if (this.camera.scale >= 12) {
      const [across, down] = plan.lines.map((all) => all.slice(1).map((at, n) => (at + all[n]) / 2));
      for (const x of across) pen.box([x, 0], "#ffffff0a", pen.pixel, height);
      for (const y of down) pen.box([0, y], "#ffffff0a", width, pen.pixel);
    }
    for (const { corners, no_waiting: noWaiting, one_way: yaw } of zones) {
      const points = corners.map((corner) => plan.fromMetres(corner));
      const ink = noWaiting ? INK.warn : INK.place;
      const middle = middleOf(points);
      pen.shape(points, { fill: `${ink}14`, line: ink, dashed: true, alpha: 0.7 });
      if (noWaiting) pen.label("no waiting", middle, ink);
      else pen.arrowhead(middle, plan.turned(yaw), Math.max(0.8, 14 * pen.pixel), ink);
    }
  }

  /** Bright where the potential is low. Potentials span many powers of ten, so rank sets the shade. */
  drawField({ cells, potentials, excitations }) {
    const levels = [...new Set(potentials)].sort((a, b) => a - b);
    const ranks = new Map(levels.map((level, rank) => [level, rank / levels.length]));
    cells.forEach((index, i) => {
      const low = 1 - ranks.get(potentials[i]);
      this.pen.square(this.centre(index), `hsl(${255 - 90 * low} 75% 52% / ${0.1 + 0.42 * low * low})`);
      if (excitations[i] > 1.001) this.pen.frame(this.centre(index), "#ff9f43", 0.76);
    });
  }

  drawPlaces() {
    const {
      plan,
      site: { chargers = [], parking = [], stations = [] },
    } = this;
    for (const at of parking) this.drawPlace("parking", plan.fromGrid(at));
    for (const at of chargers) this.drawPlace("chargers", plan.fromGrid(at));
    for (const [, ...at] of stations) this.drawPlace("stations", plan.fromGrid(at));
  }

  /** An open door is dashed and green, and one that has failed is red. A lift is filled where it is. */
  drawBuilding(devices) {
    const {
      pen,
      plan,
      site: { doors = [], cabins = [] },
    } = this;
    const inView = (points) => points.map((point) => plan.fromMetres(point));
    for (const { name, level, corners, ends } of [...cabins, ...doors]) {
      const device = devices.get(name);
      const here = !corners || device?.level === level;
      const open = here && device?.open;
      const ink = device?.fault ? INK.bad : open ? INK.good : INK.door;
      if (corners) {
        const points = inView(corners);
        const fill = here ? ink : undefined;
        pen.shape(points, { fill, line: ink, alpha: here ? 0.3 : 0.6 });
        pen.label(name, middleOf(points), ink);
      } else if (device?.fault) pen.label(name, middleOf(inView(ends)), ink);
      pen.shape(inView(ends), { open: true, line: ink, width: open ? 2 : 4, dashed: open });
    }
    for (const level of plan.levels) {
      const [left, top, right] = plan.boxOf(level);
      pen.label(level.name, [(left + right) / 2, top], INK.text);
    }
  }

  drawPlace(kind, at) {
    const { pen } = this;
    const size = Math.max(1, 9 * pen.pixel);
    const ink = { stations: `${INK.place}99`, chargers: `${INK.good}88` }[kind] ?? "#52627d";
    pen.frame(at, ink, 0.85 * size);
    if (kind === "stations") pen.square(at, `${INK.place}2e`, 0.85 * size);
    if (kind === "chargers")
      pen.shape(
        BOLT.map(([x, y]) => [at[0] + x * size, at[1] + y * size]),
        { fill: INK.good },
      );
  }

  /** Below a place. */
  name(text, [x, y], ink = INK.place) {
    this.pen.label(text, [x, y + Math.max(0.45, 5 * this.pen.pixel) + 13 * this.pen.pixel], ink);
  }

  drawNames(robots, queues) {
    const {
      pen,
      plan,
      site: { stations = [] },
    } = this;
    const near = this.camera.scale >= 26;
    for (const [name, ...at] of stations) {
      const queue = queues?.get(name);
      const text = joined(name, queue && `${queue} in line`);
      if (near || queue || stations.length <= 30) this.name(text, plan.fromGrid(at), queue ? INK.warn : INK.place);
    }
    for (const {
      name,
      at: [x, y],
      radius = 0,
    } of robots) {
      if (near || name === this.chosen) pen.label(name, [x, y - Math.max(0.55, radius + 0.1, 7 * pen.pixel)], INK.text);
    }
  }

  /** Through the cells that it has been granted; or on each, if they lie side by side. */
  drawRoute({ at, cells = [], doing, colour }) {
    if (cells.length < 2 || STANDING.includes(doing)) return;
    const steps = [1, this.plan.lines[0].length];
    if (cells.some((cell, n) => n && !steps.includes(Math.abs(cell - cells[n - 1])))) {
      for (const index of new Set(cells)) {
        const [x, y] = this.centre(index);
        this.pen.shape(rectangle([x - 0.5, y - 0.5], [x + 0.5, y + 0.5]), { fill: colour, alpha: 0.15 });
      }
      return;
    }
    const points = [at, ...cells.slice(1).map((index) => this.centre(index))];
    this.pen.shape(points, { open: true, line: colour, width: Math.max(2, 0.2 / this.pen.pixel), alpha: 0.35 });
  }

  /** A diamond on each stop that is left: filled, and joined to the robot, once it is under way. */
  drawTask({ stops, active }, robot) {
    const { pen } = this;
    const mine = robot && robot.name === this.chosen;
    const colour = robot?.colour ?? INK.dim;
    const points = stops.map((at) =>
      Array.isArray(at) ? this.plan.centre(at) : this.plan.fromMetres([at.x, at.y], at.level),
    );
    const size = Math.max(0.22, 3 * pen.pixel) * (mine ? 1.3 : 1);
    if (mine || (active && this.robots.length <= 20)) {
      const way = robot && active ? [robot.at, ...points] : points;
      pen.shape(way, { open: true, line: colour, dashed: true, alpha: mine ? 1 : 0.4 });
    }
    for (const [x, y] of points) {
      pen.shape(
        [
          [x, y - size],
          [x + size, y],
          [x, y + size],
          [x - size, y],
        ],
        { [active ? "fill" : "line"]: colour },
      );
    }
  }

  drawRobot({ name, at, angle, colour, battery = -1, alert, silent, carrying, radius, outline = [] }) {
    const { pen } = this;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const across = outline.length ? 0.7 * Math.max(...outline.map(([, y]) => Math.abs(y))) : radius || 0.32;
    const size = Math.max(across, Math.min(0.7, 4.5 * pen.pixel));
    const fill = silent ? INK.shelf : colour;
    const width = Math.max(0.05 / pen.pixel, 1.5);
    const back = 0.4 * size;
    pen.shape(
      outline.map(([x, y]) => [at[0] + x * cos - y * sin, at[1] + x * sin + y * cos]),
      { fill },
    );
    pen.circle(at, size, { fill });
    pen.arrowhead(at, angle, size, INK.back);
    if (carrying) pen.square([at[0] - back * cos, at[1] - back * sin], "#fff", size / 2);
    if (battery >= 0 && this.camera.scale >= 16) {
      pen.circle(at, 1.25 * size, { part: battery, line: INK[batteryInk(battery)], width });
    }
    const ring = Math.max(1.6 * size, 1.1 * (radius ?? 0));
    if (alert || name === this.chosen) pen.circle(at, ring, { line: alert ? INK.bad : INK.text, width });
  }
}

/** The page's one floor, once `openFloor` has been called. */
export let view = null;

/** It takes the arguments of `FloorView`. */
export function openFloor(site, scene, handlers) {
  view = new FloorView(site, scene, handlers);
}
