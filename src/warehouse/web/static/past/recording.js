// Reads the logbook's clips, which `scheduler/logbook/clip.py` describes.

import { between } from "../drawing/floor.js";

const LONGEST_GAP = 10;

function runningSums(differences) {
  const sums = new Float64Array(differences.length);
  for (const [frame, difference] of differences.entries()) sums[frame] = (sums[frame - 1] ?? 0) + difference;
  return sums;
}

/** The clips of a period. Times are in seconds since 1970. */
export class Recording {
  constructor(clips) {
    this.frames = clips.flatMap((clip) => clip.times.map((time, frame) => ({ time: clip.start + time, clip, frame })));
    this.frames.sort((a, b) => a.time - b.time);
    const gaps = this.frames.slice(1).map(({ time }, number) => time - this.frames[number].time);
    /** A fast simulation has few frames, so a gap is measured against the usual one. */
    this.longestGap = Math.max(LONGEST_GAP, 3 * (gaps.sort((a, b) => a - b)[gaps.length >> 1] ?? 0));
    this.read = new Map();
  }

  /** The first time at which a robot is on this task, and that robot. */
  beginningOf(task) {
    for (const clip of new Set(this.frames.map((each) => each.clip))) {
      const found = clip.changes.find(([, table, name, facts]) => table === "active" && name === task && facts);
      if (found) return { time: clip.start + clip.times[found[0]], robot: found[3].robot };
    }
    return null;
  }

  /** The tables of facts, with each robot's pose in its own level's metres. `recorded` is false in a gap. */
  at(time) {
    const next = this.frames.findIndex((each) => each.time > time);
    const [from, to] = [next < 0 ? this.frames.at(-1) : this.frames[Math.max(next - 1, 0)], this.frames[next]];
    if (!from) return null;
    const [before, after] = [from, to ?? from].map((each) => this.tables(each));
    const joins = to && to !== from && to.time - from.time < this.longestGap;
    const part = joins ? (time - from.time) / (to.time - from.time) : 0;
    const later = new Map(after.poses.map((pose) => [pose.name, pose]));
    const poses = before.poses.map((pose) => {
      const next = later.get(pose.name);
      if (!part || !next || next.level !== pose.level) return pose;
      const { x, y, angle } = between(pose, next, part);
      return { ...pose, x, y, angle };
    });
    return { ...before, poses, recorded: joins || Math.abs(time - from.time) < 2 };
  }

  tables(wanted) {
    if (this.read.has(wanted)) return this.read.get(wanted);
    const { clip, frame } = wanted;
    const tables = Object.fromEntries(
      ["robots", "bodies", "devices", "floor", "active", "waiting"].map((name) => [name, new Map()]),
    );
    for (const [from, table, name, facts] of clip.changes) {
      if (from > frame) break;
      if (facts) tables[table].set(name, facts);
      else tables[table].delete(name);
    }
    clip.sums ??= Object.entries(clip.tracks).map(([name, track]) => [name, track.map(runningSums)]);
    const poses = clip.sums.map(([name, track]) => {
      const [x, y, angle, battery] = track.map((sums) => sums[frame] / 100);
      return { name, x, y, angle, battery, ...tables.robots.get(name), ...tables.bodies.get(name) };
    });
    if (this.read.size > 8) this.read.clear();
    return this.read.set(wanted, { ...tables, poses, site: clip.site }).get(wanted);
  }
}
