/** A point that is given in a frame, in the frame in which that one is given. */
function shifted([x, y, yaw], [ahead, left]) {
  return [x + ahead * Math.cos(yaw) - left * Math.sin(yaw), y + ahead * Math.sin(yaw) + left * Math.cos(yaw)];
}

/**
 * A site's three frames. The *grid* counts cells from the top left, so a centre ends in .5. The
 * *view* is the same but true to scale, where the cells lie at uneven pitches. *Metres* are in the
 * map frame. Levels lie side by side in those metres, and each has a frame of its own as well.
 */
export class Plan {
  constructor({ rows, lines, frame, levels = [] }) {
    const even = (count) => Array.from({ length: count }, (_, number) => number + 0.5);
    Object.assign(this, { rows, frame, levels, lines: lines ?? [even(rows[0].length), even(rows.length)] });
    this.size = this.lines.map((centres) => centres.at(-1) + 0.5);
  }

  fromGrid(point) {
    return this.lines.map((centres, axis) => {
      const at = point[axis] - 0.5;
      const line = Math.min(Math.max(Math.floor(at), 0), centres.length - 1);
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
    return this.lines.map((centres, axis) =>
      centres.findIndex((centre, n) => !(point[axis] > (centre + centres[n + 1]) / 2)),
    );
  }

  isFree([col, row]) {
    return this.rows[row][col] === ".";
  }

  frameOf(level) {
    return this.levels.find(({ name }) => name === level)?.frame ?? [0, 0, 0];
  }

  /** The left, top, right and bottom of a level in the view. */
  boxOf({ extent }) {
    const points = extent.map((corner) => this.fromMetres(corner));
    return [Math.min, Math.max].flatMap((most) => [0, 1].map((axis) => most(...points.map((at) => at[axis]))));
  }

  /** The name of the level that is nearest to a point of the view, if the site has levels. */
  levelAt([right, down]) {
    const gap = ([left, top, end, bottom]) =>
      Math.hypot(Math.max(left - right, right - end, 0), Math.max(top - down, down - bottom, 0));
    return [...this.levels].sort((a, b) => gap(this.boxOf(a)) - gap(this.boxOf(b)))[0]?.name;
  }

  /** A point of the view as its user knows it: `x` and `y` on its `level`. */
  placeAt(point) {
    const level = this.levelAt(point);
    const [x, y] = this.toMetres(point, level);
    return { x, y, level };
  }

  /** A cell of the grid as its level counts it. */
  ownCell(cell) {
    const level = this.levels.find(({ name }) => name === this.levelAt(this.centre(cell)));
    const corner = level && this.levels.length > 1 ? this.boxOf(level) : [0, 0];
    return cell.map((at, axis) => at - this.lines[axis].findIndex((centre) => centre >= corner[axis]));
  }

  /** With a `level`, the metres are that level's own. */
  fromMetres(point, level) {
    const [x, y] = shifted(this.frameOf(level), point);
    const { corner, yaw, size } = this.frame;
    const [dx, dy] = [x - corner[0], y - corner[1]];
    const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
    return [(cos * dx + sin * dy) / size, (sin * dx - cos * dy) / size];
  }

  /** To the centimetre. */
  toMetres([right, down], level) {
    const { corner, yaw, size } = this.frame;
    const [x, y, turn] = this.frameOf(level);
    const onSheet = shifted([corner[0] - x, corner[1] - y, yaw], [size * right, -size * down]);
    return shifted([0, 0, -turn], onSheet).map((metres) => Number(metres.toFixed(2)));
  }

  /** An angle of the view runs clockwise from the right. This turns it into a yaw, and back. */
  turned(angle, level) {
    const other = this.frame.yaw - this.frameOf(level)[2] - angle;
    return Number(Math.atan2(Math.sin(other), Math.cos(other)).toFixed(4));
  }
}
