// Draws one variable with uPlot, in UTC and in the page's colours.

import { isoTime, utcText, valueText } from "./format.js";
import { loners } from "./series.js";

const FONT = "12px Inter, system-ui, sans-serif";
const TIME_STEPS_S = [
  ...[1, 5, 15, 30],
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * 60),
  ...[1, 2, 3, 6, 12].map((hours) => hours * 3600),
  ...[1, 2, 7, 14, 30, 90, 180, 365, 1825, 7300].map((days) => days * 86400),
];

// A canvas cannot read CSS variables, so an element resolves them.
function palette(host) {
  const probe = host.appendChild(document.createElement("span"));
  const colours = ["accent", "muted", "line", "warning", "critical"].map((name) => {
    probe.style.color = `var(--${name})`;
    return [name, getComputedStyle(probe).color];
  });
  probe.remove();
  return Object.fromEntries(colours);
}

function timeLabel(timeS, stepS) {
  const iso = isoTime(timeS);
  return timeS % 86400 === 0 ? iso.slice(0, 10) : iso.slice(11, stepS < 60 ? 19 : 16);
}

export function readingText({ states, is_time: isTime, decimals, unit }, value) {
  if (states) return states[value] ?? valueText(value);
  return isTime ? utcText(value) : `${valueText(value, decimals)} ${unit}`.trim();
}

function valueAxis(settings) {
  const placesOf = (value) => /\.(\d+)$/.exec(Number(value.toPrecision(12)))?.[1].length ?? 0;
  const labels = (ticks) => {
    const decimals = ticks.some((tick) => /e/.test(tick)) ? null : Math.max(0, ...ticks.map(placesOf));
    return ticks.map((tick) => readingText({ ...settings, decimals }, tick));
  };
  return {
    values: (_, ticks) => labels(ticks),
    size: (_, texts) => Math.min(150, 18 + 7 * Math.max(3, ...(texts ?? []).map((text) => text.length))),
    ...(settings.states && { splits: () => Object.keys(settings.states).map(Number).sort((a, b) => a - b) }),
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

function drawMarks(plot, limits, colours) {
  const { ctx, bbox, data } = plot;
  const pixel = devicePixelRatio;
  ctx.save();
  ctx.fillStyle = colours.accent;
  for (const i of loners(data[1])) {
    ctx.beginPath();
    ctx.arc(plot.valToPos(data[0][i], "x", true), plot.valToPos(data[1][i], "y", true), 3 * pixel, 0, 2 * Math.PI);
    ctx.fill();
  }
  Object.assign(ctx, { lineWidth: pixel, font: FONT.replace("12", 11 * pixel), textAlign: "left", textBaseline: "bottom" });
  ctx.setLineDash([5 * pixel, 4 * pixel]);
  for (const [name, bounds] of Object.entries(limits)) {
    for (const bound of bounds.filter((one) => one !== null && one > plot.scales.y.min && one < plot.scales.y.max)) {
      const y = Math.round(plot.valToPos(bound, "y", true));
      ctx.strokeStyle = ctx.fillStyle = colours[name];
      ctx.beginPath();
      ctx.moveTo(bbox.left, y);
      ctx.lineTo(bbox.left + bbox.width, y);
      ctx.stroke();
      ctx.fillText(`${name} ${bound}`, bbox.left + 4 * pixel, y - 2 * pixel);
    }
  }
  ctx.restore();
}

// `timeRange` gives the two ends of the time axis whenever the plot is given data.
export function createPlot(host, settings, timeRange) {
  const colours = palette(host);
  const axis = { stroke: colours.muted, font: FONT, grid: { stroke: colours.line, width: 1 }, ticks: { show: false } };
  const line = { points: { show: false }, ...(settings.states && { paths: uPlot.paths.stepped({ align: 1 }) }) };
  const extreme = { ...line, stroke: "transparent", width: 1 };
  const readout = Object.assign(document.createElement("div"), { className: "readout" });
  const showReading = ({ data, cursor: { idx } }) => {
    const value = data[1][idx] ?? null;
    readout.textContent = value === null ? "" : `${utcText(data[0][idx])} · ${readingText(settings, value)}`;
  };
  const options = {
    width: host.clientWidth,
    height: host.clientHeight,
    padding: [14, 18, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    // Plain numbers rather than uPlot's dates, which follow the browser's zone.
    scales: { x: { time: false, range: timeRange }, y: { range: valueRange(settings) } },
    axes: [
      { ...axis, size: 30, space: 76, incrs: TIME_STEPS_S, values: (_, ticks, _i, _space, step) => ticks.map((tick) => timeLabel(tick, step)) },
      { ...axis, ...valueAxis(settings) },
    ],
    series: [{}, { ...line, stroke: colours.accent, width: 1.75 }, extreme, extreme],
    bands: [{ series: [2, 3], fill: colours.accent.replace("rgb(", "rgba(").replace(")", ", 0.25)") }],
    hooks: { draw: [(plot) => drawMarks(plot, settings.limits, colours)], setCursor: [showReading] },
  };
  const plot = new uPlot(options, [[], [], [], []], host);
  plot.over.append(readout);
  plot.root.setAttribute("role", "img");
  plot.root.setAttribute("aria-label", `Chart of ${settings.variable}`);
  return plot;
}
