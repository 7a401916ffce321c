"use strict";

/**
 * A site's three frames. The *grid* counts cells from the top left, so a centre ends in .5. The
 * *view* is the same but true to scale, where the cells lie at uneven pitches. *Metres* are in the
 * map frame.
 */
class Plan {
  constructor({ rows, lines, frame }) {
    const even = (count) => Array.from({ length: count }, (_, number) => number + 0.5);
    Object.assign(this, { rows, frame, lines: lines ?? [even(rows[0].length), even(rows.length)] });
    this.size = this.lines.map((centres) => centres.at(-1) + 0.5);
  }

  fromGrid(point) {
    return this.lines.map((centres, axis) => {
      const at = point[axis] - 0.5, line = Math.min(Math.max(Math.floor(at), 0), centres.length - 1);
      const between = at > 0 && line < centres.length - 1;
      return centres[line] + (at - line) * (between ? centres[line + 1] - centres[line] : 1);
    });
  }

  centre([col, row]) {
    return [this.lines[0][col], this.lines[1][row]];
  }

  cell(index) {
    return [index % this.lines[0].length, Math.floor(index / this.lines[0].length)];
  }

  /** The nearest cell to a point of the view. */
  cellAt(point) {
    return this.lines.map((centres, axis) => (
      centres.findIndex((centre, n) => !(point[axis] > (centre + centres[n + 1]) / 2))
    ));
  }

  isFree([col, row]) {
    return this.rows[row][col] === ".";
  }

  fromMetres([x, y]) {
    const { corner, yaw, size } = this.frame, [dx, dy] = [x - corner[0], y - corner[1]];
    const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
    return [(cos * dx + sin * dy) / size, (sin * dx - cos * dy) / size];
  }

  /** To the centimetre. */
  toMetres([right, down]) {
    const { corner, yaw, size } = this.frame, [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
    return [corner[0] + size * (cos * right + sin * down), corner[1] + size * (sin * right - cos * down)]
      .map((metres) => Number(metres.toFixed(2)));
  }

  /** An angle of the view runs clockwise from the right. This turns either into the other. */
  turned(angle) {
    const other = this.frame.yaw - angle;
    return Number(Math.atan2(Math.sin(other), Math.cos(other)).toFixed(4));
  }
}
