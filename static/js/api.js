// Reads from the API, with times as Unix seconds.

import { isoTime, seconds } from "./format.js";

export async function get(url, { start, end, ...others } = {}) {
  const query = new URLSearchParams(others);
  if (start != null) query.set("start", isoTime(start));
  if (end != null) query.set("end", isoTime(end));
  const response = await fetch(`${url}?${query}`, { signal: AbortSignal.timeout(60_000) });
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response.json();
}

export const timed = (rows) => rows.map((row) => ({ ...row, time: seconds(row.time) }));

// Between the two rows around a time, or null outside them all. Angles go the short way round.
export function rowAt(rows, timeS) {
  const after = rows.findIndex(({ time }) => time >= timeS);
  if (after < 1) return null;
  const [a, b] = [rows[after - 1], rows[after]];
  const share = (timeS - a.time) / (b.time - a.time);
  const between = ([name, value]) => {
    if (typeof value !== "number") return [name, value];
    const step = b[name] - value;
    return [name, value + share * (/azimuth|longitude/.test(name) ? ((step + 540) % 360) - 180 : step)];
  };
  return Object.fromEntries(Object.entries(a).map(between));
}
