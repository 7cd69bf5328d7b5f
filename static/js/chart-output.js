// A chart as a table, and as a picture.

import { utcText } from "./format.js";
import { readingText } from "./plot.js";

const MOST_ROWS = 1000;

function addRow(section, tag, texts) {
  const cells = texts.map((textContent, i) => Object.assign(document.createElement(tag), { textContent, className: i ? "number" : "" }));
  section.insertRow().append(...cells);
}

// Newest first. A point that stands for many samples shows their extremes too.
export function fillTable(holder, lines, shown) {
  const key = String(shown.map((points) => [points.length, points.at(-1)?.time]));
  if (holder.hidden || holder.dataset.key === key) return;
  holder.dataset.key = key;
  const rows = new Map();
  shown.forEach((points, i) => {
    const text = (value) => readingText(lines[i], value);
    for (const { time, value, min, max } of points) {
      if (!rows.has(time)) rows.set(time, lines.map(() => ""));
      rows.get(time)[i] = min < max ? `${text(value)} (${text(min)} to ${text(max)})` : text(value);
    }
  });
  const table = Object.assign(document.createElement("table"), { className: "table compact" });
  addRow(table.createTHead(), "th", ["Time", ...lines.map((line) => line.variable)]);
  const body = table.createTBody();
  for (const time of [...rows.keys()].sort((a, b) => b - a).slice(0, MOST_ROWS)) addRow(body, "td", [utcText(time), ...rows.get(time)]);
  holder.replaceChildren(table);
}

export function savePicture(chart, plot, [startS, endS]) {
  const [drawn, pixel] = [plot.ctx.canvas, devicePixelRatio];
  const entries = [...chart.querySelectorAll(".legend li")];
  const top = (entries.length + 2) * 18 * pixel;
  const canvas = Object.assign(document.createElement("canvas"), { width: drawn.width, height: drawn.height + top });
  const ctx = canvas.getContext("2d");
  ctx.fillStyle = getComputedStyle(chart.closest(".panel")).backgroundColor;
  ctx.fillRect(0, 0, canvas.width, canvas.height);
  ctx.drawImage(drawn, 0, top);
  ctx.font = `${13 * pixel}px system-ui, sans-serif`;
  ctx.fillStyle = getComputedStyle(chart).color;
  ctx.fillText(`${document.querySelector("h1").innerText}, ${utcText(startS)} to ${utcText(endS)} UTC`, 12 * pixel, 20 * pixel);
  const names = entries.map((entry) => entry.childNodes[1].data);
  entries.forEach((entry, i) => {
    ctx.fillStyle = getComputedStyle(entry.querySelector("path")).stroke;
    ctx.fillText(names[i], 12 * pixel, (38 + 18 * i) * pixel);
  });
  Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download: `${names[0]}.png` }).click();
}
