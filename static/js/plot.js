// Draws variables with uPlot, in UTC and in the page's colours, with an axis for each unit.

import { isoTime, utcText, valueText } from "./format.js";
import { drawBehind, drawMarks } from "./plot-marks.js";

const FONT = "12px Inter, system-ui, sans-serif";
// As in the legend's style sheet, so that lines differ by more than colour.
const DASHES = [[], [7, 3], [2, 3], [9, 3, 2, 3], [4, 4], [12, 3]];
const TIME_STEPS_S = [
  ...[1, 5, 15, 30],
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * 60),
  ...[1, 2, 3, 6, 12].map((hours) => hours * 3600),
  ...[1, 2, 7, 14, 30, 90, 180, 365, 1825, 7300].map((days) => days * 86400),
];

// A canvas cannot read CSS variables, so an element resolves them.
function palette(host) {
  const probe = host.appendChild(document.createElement("span"));
  const colour = (name, alpha = 1) => {
    probe.style.color = `var(--${name})`;
    return getComputedStyle(probe).color.replace("rgb(", "rgba(").replace(")", `, ${alpha})`);
  };
  const names = ["muted", "line", "ok", "warning", "critical", ...DASHES.map((_, i) => `line-${i}`)];
  const colours = Object.fromEntries(names.map((name) => [name, { full: colour(name), band: colour(name, 0.25), faint: colour(name, 0.09) }]));
  probe.remove();
  return colours;
}

function timeLabel(timeS, stepS) {
  const iso = isoTime(timeS);
  return timeS % 86400 === 0 ? iso.slice(0, 10) : iso.slice(11, stepS < 60 ? 19 : 16);
}

export function readingText({ states, is_time: isTime, decimals, unit }, value) {
  if (states) return states[value] ?? valueText(value);
  return isTime ? utcText(value) : `${valueText(value, decimals)} ${unit}`.trim();
}

function valueAxis(line) {
  const placesOf = (value) => /\.(\d+)$/.exec(Number(value.toPrecision(12)))?.[1].length ?? 0;
  const labels = (ticks) => {
    const decimals = ticks.some((tick) => /e/.test(tick)) ? null : Math.max(0, ...ticks.map(placesOf));
    return ticks.map((tick) => readingText({ ...line, decimals }, tick));
  };
  return {
    values: (_, ticks) => labels(ticks),
    size: (_, texts) => Math.min(150, 18 + 7 * Math.max(3, ...(texts ?? []).map((text) => text.length))),
    ...(line.states && { splits: () => Object.keys(line.states).map(Number).sort((a, b) => a - b) }),
  };
}

function valueRange({ states }) {
  return (_, low, high) => {
    if (low === null) return [0, 1];
    const codes = Object.keys(states ?? {}).map(Number);
    const [least, most] = [Math.min(low, ...codes), Math.max(high, ...codes)];
    const margin = (most - least) * 0.1 || Math.abs(most) * 0.05 || 1;
    return [least - margin, most + margin];
  };
}

// Dragging chooses a span. With Shift, the span moves by as much instead.
function followDrags(plot, source) {
  let fromPx = null;
  const px = (event) => event.clientX - plot.over.getBoundingClientRect().left;
  const mark = (toPx) => plot.setSelect({ left: Math.min(fromPx, toPx), width: Math.abs(toPx - fromPx), top: 0, height: plot.over.clientHeight }, false);
  plot.over.addEventListener("pointerdown", (event) => {
    fromPx = event.button ? null : px(event);
    plot.over.setPointerCapture(event.pointerId);
  });
  plot.over.addEventListener("pointermove", (event) => fromPx === null || mark(px(event)));
  for (const type of ["pointerup", "pointercancel"]) {
    plot.over.addEventListener(type, (event) => {
      if (fromPx === null) return;
      const [dragged, fromS, toS] = [Math.abs(px(event) - fromPx) > 8, plot.posToVal(fromPx, "x"), plot.posToVal(px(event), "x")];
      mark(fromPx);
      fromPx = null;
      if (!dragged || type === "pointercancel") return;
      if (event.shiftKey) source.zoom(...source.range().map((timeS) => timeS + fromS - toS));
      else source.zoom(Math.min(fromS, toS), Math.max(fromS, toS));
    });
  }
  plot.over.addEventListener("dblclick", () => source.reset());
}

// `source` gives the `range` of time and the `shades`, and takes a `zoom` or a `reset`.
// The plot's `show` takes, for each line, columns of time, value, max and min.
export function createPlot(host, given, source) {
  const colours = palette(host);
  const lines = given.map((line, i) => ({ ...line, colour: colours[`line-${i}`], scale: `of ${line.states || !line.unit ? line.variable : line.unit}` }));
  const owners = lines.filter((line, i) => lines.findIndex(({ scale }) => scale === line.scale) === i);
  const axis = { stroke: colours.muted.full, font: FONT, grid: { stroke: colours.line.full, width: 1 }, ticks: { show: false } };
  const readout = Object.assign(document.createElement("div"), { className: "readout" });
  let tables = [];
  const showReading = (plot) => {
    const timeS = plot.data[0][plot.cursor.idx];
    const nearest = ([times, values], i) => {
      const at = times.reduce((best, time, n) => (Math.abs(time - timeS) < Math.abs(times[best] - timeS) ? n : best), 0);
      return readingText(lines[i], values[at] ?? null);
    };
    readout.textContent = timeS === undefined ? "" : [utcText(timeS), ...tables.map(nearest)].join(" · ");
  };
  const seriesOf = (line, i) => {
    const shared = { scale: line.scale, points: { show: false }, ...(line.states && { paths: uPlot.paths.stepped({ align: 1 }) }) };
    const extreme = { ...shared, stroke: "transparent", width: 1 };
    return [{ ...shared, stroke: line.colour.full, width: 1.75, dash: DASHES[i] }, extreme, { ...extreme }];
  };
  const options = {
    width: host.clientWidth,
    height: host.clientHeight,
    padding: [14, owners.length > 1 ? 0 : 18, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    // Plain numbers rather than uPlot's dates, which follow the browser's zone.
    scales: { x: { time: false, range: source.range }, ...Object.fromEntries(owners.map((line) => [line.scale, { range: valueRange(line) }])) },
    axes: [
      { ...axis, size: 30, space: 76, incrs: TIME_STEPS_S, values: (_, ticks, _i, _space, step) => ticks.map((tick) => timeLabel(tick, step)) },
      ...owners.map((line, i) => ({
        ...axis,
        ...valueAxis(line),
        scale: line.scale,
        ...(owners.length > 1 && { stroke: line.colour.full }),
        ...(i > 0 && { side: i % 2 ? 1 : 3, grid: { show: false } }),
      })),
    ],
    series: [{}, ...lines.flatMap(seriesOf)],
    bands: lines.map((line, i) => ({ series: [3 * i + 2, 3 * i + 3], fill: line.colour.band })),
    hooks: {
      drawAxes: [(plot) => drawBehind(plot, lines[0], source.shades(), colours)],
      draw: [(plot) => drawMarks(plot, lines, tables, colours, FONT)],
      setCursor: [showReading],
    },
  };
  const plot = new uPlot(options, options.series.map(() => []), host);
  plot.show = (columns) => {
    tables = columns;
    plot.setData(uPlot.join(tables));
    const [min, max] = source.range();
    plot.setScale("x", { min, max });
  };
  followDrags(plot, source);
  plot.over.append(readout);
  plot.root.setAttribute("role", "img");
  plot.root.setAttribute("aria-label", `Chart of ${lines.map((line) => line.variable).join(", ")}`);
  return plot;
}
