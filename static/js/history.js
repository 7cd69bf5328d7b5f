// One variable's points in a span: fetched from the API, and added to from the socket.

import { get, timed } from "./api.js";
import { toColumns } from "./series.js";

const POINTS = 800;

export class History {
  points = [];
  sliceS = 0;

  constructor(api, line) {
    [this.url, this.line] = [`${api}samples/`, line];
  }

  async load(start, end) {
    const points = timed((await get(this.url, { variable: this.line.variable, points: POINTS, start, end })).results);
    // What the socket brought while the answer was on its way is not in it.
    const lastS = points.at(-1)?.time ?? -Infinity;
    const since = this.points.filter((point) => point.live && point.time > lastS);
    this.sliceS = points.some((point) => point.count > 1) ? (lastS - points[0].time) / (POINTS - 1) : 0;
    this.points = [...points, ...since];
  }

  // Whether the message itself was enough. A backlog has more samples than the latest that it names.
  take(startS, endS, latest, shownFromS) {
    const sample = timed(latest.filter(({ variable }) => variable === this.line.variable))[0];
    const lastS = this.points.at(-1)?.time ?? -Infinity;
    if (!sample) return startS > lastS || endS < shownFromS;
    const { time, number: value } = sample;
    this.line.last_s = time;
    if (time > lastS && value !== null) this.points.push({ time, value, min: value, max: value, live: true });
    if (this.points.length > 2 * POINTS) this.points.forEach((point) => (point.live = false));
    return startS === endS && this.points.length <= 2 * POINTS;
  }

  within([startS, endS]) {
    const points = this.points.filter(({ time }) => time >= startS && time <= endS);
    // The mean of two states is no state.
    const nearest = (one) => ({ ...one, value: one.value - one.min > one.max - one.value ? one.max : one.min });
    return this.line.states ? points.map(nearest) : points;
  }

  columns(range) {
    return toColumns(this.within(range), this.line.period_s, this.sliceS);
  }
}
