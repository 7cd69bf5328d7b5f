// <live-chart>: fetches a variable's history from the API and keeps it current.

import { remember } from "./address.js";
import { now } from "./clock.js";
import { isoTime, seconds, utcText } from "./format.js";
import { onLive } from "./live.js";
import { paced } from "./paced.js";
import { createPlot, readingText } from "./plot.js";
import { toColumns } from "./series.js";

const POINTS = 800;
const REST_MS = 3000;

class LiveChart extends HTMLElement {
  #points = [];
  #sliceS = 0;
  // Set while the span up to now is empty, and the one that ends at the last sample is shown instead.
  #pastEndS = null;
  #loaded = false;
  #plot = null;
  #life = new AbortController();
  #settings;

  connectedCallback() {
    if (!this.dataset.settings) return;
    this.#settings = JSON.parse(this.dataset.settings);
    const { signal } = this.#life;
    const reload = paced(() => signal.aborted || this.#load(), REST_MS);
    onLive("open", reload, { signal });
    onLive("samples", (news) => this.#take(news) || reload(), { signal });
    document.addEventListener("tick", () => this.#draw(), { signal });
    document.addEventListener("theme", () => this.#rebuild(), { signal });
    const sizes = new ResizeObserver(() => this.#rebuild());
    sizes.observe(this.querySelector(".plot"));
    signal.addEventListener("abort", () => sizes.disconnect());
    reload();
  }

  disconnectedCallback() {
    this.#life.abort();
    this.#plot?.destroy();
  }

  async #fetch(startS, points) {
    const query = new URLSearchParams({ variable: this.#settings.variable, points });
    if (startS !== null) query.set("start", isoTime(startS));
    const response = await fetch(`${this.#settings.url}?${query}`, { signal: AbortSignal.timeout(60_000) });
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return (await response.json()).results.map((point) => ({ ...point, time: seconds(point.time) }));
  }

  async #load() {
    const spanS = this.#settings.span_s;
    let points;
    let pastEndS = null;
    try {
      points = await this.#fetch(spanS && now() - spanS, POINTS);
      const lastS = this.#settings.last_s;
      if (!points.length && spanS && lastS !== null) {
        pastEndS = lastS;
        points = await this.#fetch(lastS - spanS, POINTS);
      }
    } catch (error) {
      if (!this.#loaded) this.querySelector("[data-message]").textContent = `The history could not be loaded: ${error.message}.`;
      throw error;
    }
    if (this.#life.signal.aborted) return;
    // What the socket brought while the answer was on its way is not in it.
    const endS = points.at(-1)?.time ?? -Infinity;
    const since = this.#points.filter((point) => point.live && point.time > endS);
    const merged = points.some((point) => point.count > 1);
    this.#sliceS = merged ? (endS - points[0].time) / (POINTS - 1) : 0;
    this.#points = [...points, ...since];
    this.#pastEndS = pastEndS;
    this.#loaded = true;
    this.#draw();
  }

  // Whether the message itself was enough. A backlog has more samples than the latest that it names.
  #take({ start, end, latest }) {
    if (!this.#loaded) return false;
    const sample = latest.find(({ variable }) => variable === this.#settings.variable);
    const lastS = this.#points.at(-1)?.time ?? -Infinity;
    if (!sample) return seconds(start) > lastS || seconds(end) < this.#range()[0];
    const [time, value] = [seconds(sample.time), sample.number];
    this.#settings.last_s = time;
    if (time > lastS && value !== null) this.#points.push({ time, value, min: value, max: value, live: true });
    this.#draw();
    if (this.#points.length > 2 * POINTS) this.#points.forEach((point) => (point.live = false));
    return start === end && this.#pastEndS === null && this.#points.length <= 2 * POINTS;
  }

  #range() {
    const { span_s: spanS } = this.#settings;
    const endS = this.#pastEndS ?? (spanS ? now() : (this.#points.at(-1)?.time ?? now()));
    const startS = spanS ? endS - spanS : Math.min(this.#points[0]?.time ?? endS, endS - 60);
    return [startS, endS + (endS - startS) / 100];
  }

  #rebuild() {
    this.#plot?.destroy();
    this.#plot = null;
    this.#draw();
  }

  #draw() {
    if (!this.#loaded) return;
    const settings = this.#settings;
    const [startS, endS] = this.#range();
    let points = this.#points.filter(({ time }) => time >= startS && time <= endS);
    // The mean of two states is no state.
    if (settings.states) points = points.map((one) => ({ ...one, value: one.value - one.min > one.max - one.value ? one.max : one.min }));
    const message = this.querySelector("[data-message]");
    message.hidden = points.length > 0;
    this.querySelector("[data-summary]").textContent = this.#summary(points);
    this.dataset.points = points.length;
    const csv = this.querySelector("[data-csv]");
    const url = new URL(csv.href);
    if (settings.span_s) url.searchParams.set("start", isoTime(startS));
    csv.href = url;
    if (points.length) {
      this.#plot ??= createPlot(this.querySelector(".plot"), settings, () => this.#range());
      this.#plot.setData(toColumns(points, settings.period_s, this.#sliceS));
    } else {
      this.#plot?.destroy();
      this.#plot = null;
      message.textContent = settings.last_s === null ? "No samples yet. They will be drawn as they arrive." : "No valid samples in this span.";
    }
  }

  #summary(points) {
    if (!points.length) return "";
    const text = (value) => readingText(this.#settings, value);
    const [low, high] = [Math.min(...points.map(({ min }) => min)), Math.max(...points.map(({ max }) => max))];
    const spread = this.#settings.states || low === high ? "" : `From ${text(low)} to ${text(high)}.`;
    return this.#pastEndS === null ? spread : `${spread} Nothing recent: this span ends at the last sample, ${utcText(this.#pastEndS)}.`;
  }
}

customElements.define("live-chart", LiveChart);

const controls = document.querySelector("[data-chart-controls]");
controls?.addEventListener("change", () => remember(Object.fromEntries(new FormData(controls))));
document.addEventListener("chart-variable", ({ detail: name }) => {
  const choice = controls.elements.variable;
  if (![...choice.options].some(({ value }) => value === name)) choice.add(new Option(name), 0);
  choice.value = name;
  choice.dispatchEvent(new Event("change", { bubbles: true }));
  controls.closest("section").scrollIntoView({ block: "nearest" });
});
