// From a variable's points to the columns that a plot draws, with gaps left as gaps.

const MISSED_PERIODS = 3;
// With no period in the definition, points further apart than this are never joined.
const LONGEST_STEP_S = 600;

function longestStepS(points, periodS, sliceS) {
  const steps = points.slice(1).map((point, i) => point.time - points[i].time);
  const usualS = steps.sort((a, b) => a - b)[steps.length >> 1] ?? 0;
  const expectedS = periodS ? MISSED_PERIODS * periodS : Math.min(MISSED_PERIODS * usualS, LONGEST_STEP_S);
  return Math.max(expectedS, 2 * sliceS);
}

// Points are {time, value, min, max}, oldest first, each standing for at most `sliceS` of samples.
export function toColumns(points, periodS, sliceS) {
  const limitS = longestStepS(points, periodS, sliceS);
  const rows = points.flatMap((point, i) => {
    const broken = i > 0 && point.time - points[i - 1].time > limitS;
    return broken ? [{ time: (point.time + points[i - 1].time) / 2 }, point] : [point];
  });
  return ["time", "value", "max", "min"].map((name) => rows.map((row) => row[name] ?? null));
}

// The indices of values that no line reaches.
export function loners(values) {
  const empty = (i) => (values[i] ?? null) === null;
  return [...values.keys()].filter((i) => !empty(i) && empty(i - 1) && empty(i + 1));
}
