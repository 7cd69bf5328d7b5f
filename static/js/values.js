// The latest values: takes new ones from the socket, lets old ones look old, and searches.

import { remember } from "./address.js";
import { now } from "./clock.js";
import { ageText, seconds, valueText } from "./format.js";
import { onLive } from "./live.js";
import { refresh } from "./parts.js";

const TREND_SAMPLES = 30;
const part = document.querySelector("[data-values]");
const search = document.querySelector("[data-values-search]");
// A fetched table may be older than a message that came while it was on its way.
const newest = new Map();
let rows = new Map();

function create(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function drawTrend(row, newer = []) {
  const line = row.querySelector("[data-trend]");
  const numbers = [...line.dataset.trend.split(" ").filter(Boolean).map(Number), ...newer].slice(-TREND_SAMPLES);
  const [low, high] = [Math.min(...numbers), Math.max(...numbers)];
  const height = (number) => (high > low ? (10 * (high - number)) / (high - low) : 5);
  line.dataset.trend = numbers.join(" ");
  line.setAttribute("points", numbers.map((number, i) => `${TREND_SAMPLES - numbers.length + i},${height(number)}`).join(" "));
}

function show({ variable, time, value, number, status }) {
  const row = rows.get(variable);
  if (!row || seconds(row.querySelector("time")?.dateTime) > seconds(time)) return;
  if (number !== null && seconds(row.querySelector("time")?.dateTime) !== seconds(time)) drawTrend(row, [number]);
  const { decimals, limited } = row.dataset;
  row.querySelector("[data-value]").textContent = valueText(value, decimals ? Number(decimals) : null);
  const judged = status !== "ok" || limited !== undefined;
  const badge = judged ? create("span", { className: `badge ${status}`, textContent: status }) : "";
  row.querySelector("[data-status]").replaceChildren(badge);
  const age = create("time", { dateTime: time, textContent: ageText(now() - seconds(time)) });
  age.dataset.age = "";
  row.querySelector(".age").replaceChildren(age);
  markAge(row);
}

function markAge(row) {
  const ageS = now() - seconds(row.querySelector("time")?.dateTime);
  row.classList.toggle("old", ageS > Number(row.dataset.freshS));
}

function findRows() {
  rows = new Map([...part.querySelectorAll("[data-variable]")].map((row) => [row.dataset.variable, row]));
  rows.forEach((row) => drawTrend(row));
  newest.forEach(show);
}

function showPage(page) {
  remember({ q: search.elements.q.value.trim(), page });
  refresh(part);
}

findRows();
part.addEventListener("refreshed", findRows);
document.addEventListener("tick", () => rows.forEach(markAge));
onLive("open", () => newest.clear());
onLive("reprocessed", () => {
  newest.clear();
  refresh(part);
});
onLive("samples", ({ latest }) => {
  for (const sample of latest) {
    newest.set(sample.variable, sample);
    show(sample);
  }
});
// A new definition is announced as an event of the mission.
onLive("event", ({ kind }) => kind === "mission" && refresh(part));

search.addEventListener("input", () => showPage(null));
search.addEventListener("submit", (event) => event.preventDefault());
part.addEventListener("click", (event) => {
  const chart = (name, add) => document.dispatchEvent(new CustomEvent("chart-variable", { detail: { name, add } }));
  if (event.target.closest(".add button")) return chart(event.target.closest("tr").dataset.variable, true);
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const asked = new URL(link.href).searchParams;
  if (link.closest(".pager")) showPage(asked.get("page"));
  else chart(asked.get("variable"), false);
});
