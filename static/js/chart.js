// <live-chart>: the history of some variables, kept current, with passes and eclipses behind it.

import { get } from "./api.js";
import { chooseSpan, zoomTo } from "./chart-controls.js";
import { fillTable, savePicture } from "./chart-output.js";
import { now } from "./clock.js";
import { isoTime, seconds, utcText } from "./format.js";
import { History } from "./history.js";
import { onLive } from "./live.js";
import { paced } from "./paced.js";
import { createPlot, readingText } from "./plot.js";

const REST_MS = 1000;
// Over a longer span, passes and eclipses would be a blur.
const LONGEST_SHADED_S = 3 * 86400;

class LiveChart extends HTMLElement {
  #settings;
  #histories;
  #shades = {};
  #shadedKey;
  // Set while the span up to now is empty, and the one that ends at the last sample is shown instead.
  #pastEndS = null;
  #loaded = false;
  #plot = null;
  #life = new AbortController();

  connectedCallback() {
    if (!this.dataset.settings) return;
    const settings = (this.#settings = JSON.parse(this.dataset.settings));
    this.#histories = settings.lines.map((line) => new History(settings.api, line));
    const { signal } = this.#life;
    const reload = paced(() => signal.aborted || this.#load(), REST_MS);
    onLive("open", reload, { signal });
    onLive("reprocessed", reload, { signal });
    onLive("samples", (news) => this.#take(news) || reload(), { signal });
    const show = ({ detail }) => {
      Object.assign(settings, detail);
      this.#pastEndS = null;
      this.#draw();
      reload();
    };
    document.addEventListener("chart-span", show, { signal });
    document.addEventListener("tick", () => settings.fixed_s || this.#draw(), { signal });
    document.addEventListener("theme", () => this.#rebuild(), { signal });
    this.addEventListener("click", ({ target }) => this.#press(target.closest("button")));
    const sizes = new ResizeObserver(() => this.#rebuild());
    sizes.observe(this.querySelector(".plot"));
    signal.addEventListener("abort", () => sizes.disconnect());
    reload();
  }

  disconnectedCallback() {
    this.#life.abort();
    this.#plot?.destroy();
  }

  #press(button) {
    const { move, png, showTable } = button?.dataset ?? {};
    if (move) {
      const [startS, endS] = this.#range();
      const [before, after] = move.split(",").map((share) => share * (endS - startS));
      zoomTo(startS + before, endS + after);
    } else if (png !== undefined && this.#plot) savePicture(this, this.#plot, this.#range());
    else if (showTable !== undefined) {
      const table = this.querySelector("[data-table]");
      table.hidden = !table.hidden;
      button.setAttribute("aria-pressed", !table.hidden);
      this.#draw();
    }
  }

  async #load() {
    const { span_s: spanS, fixed_s: fixedS, lines } = this.#settings;
    const loadAll = (...span) => Promise.all(this.#histories.map((history) => history.load(...span)));
    const lastS = Math.max(...lines.map((line) => line.last_s ?? -Infinity));
    const pastEndS = !fixedS && spanS && lastS > -Infinity && lastS < now() - spanS ? lastS : null;
    try {
      await loadAll(...(fixedS ?? [spanS && (pastEndS ?? now()) - spanS]));
    } catch (error) {
      if (!this.#loaded) this.querySelector("[data-message]").textContent = `The history could not be loaded: ${error.message}.`;
      throw error;
    }
    if (this.#life.signal.aborted) return;
    [this.#pastEndS, this.#loaded] = [pastEndS, true];
    this.#draw();
    await this.#shade();
  }

  async #shade() {
    const { api, has_orbit: hasOrbit, fixed_s: fixedS, span_s: spanS } = this.#settings;
    const [start, end] = this.#range();
    const key = String(fixedS ?? [spanS, Math.floor(end / 600)]);
    if (key === this.#shadedKey) return;
    const span = { start, end: end + 600 };
    const wanted = hasOrbit && end - start < LONGEST_SHADED_S && Math.abs(start - now()) < 366 * 86400;
    const answers = wanted ? await Promise.all([get(`${api}passes/`, { ...span, booked: true, limit: 1000 }), get(`${api}eclipses/`, span)]) : [];
    const spans = (answer, ...names) => answer?.results.map((row) => names.map((name) => seconds(row[name]))) ?? [];
    [this.#shades, this.#shadedKey] = [{ passes: spans(answers[0], "aos", "los"), eclipses: spans(answers[1], "start", "end") }, key];
    this.#draw();
  }

  #take({ start, end, latest }) {
    if (!this.#loaded) return false;
    const [startS, endS, range] = [seconds(start), seconds(end), this.#range()];
    if (this.#settings.fixed_s && startS > range[1]) return true;
    const enough = this.#histories.map((history) => history.take(startS, endS, latest, range[0]));
    this.#draw();
    return enough.every(Boolean) && this.#pastEndS === null;
  }

  #range() {
    const { span_s: spanS, fixed_s: fixedS } = this.#settings;
    if (fixedS) return fixedS;
    const ends = this.#histories.flatMap(({ points }) => (points.length ? [points[0].time, points.at(-1).time] : []));
    const endS = this.#pastEndS ?? (spanS || !ends.length ? now() : Math.max(...ends));
    const startS = spanS ? endS - spanS : Math.min(...ends, endS - 60);
    return [startS, endS + (endS - startS) / 100];
  }

  #rebuild() {
    this.#plot?.destroy();
    this.#plot = null;
    this.#draw();
  }

  #draw() {
    if (!this.#loaded || this.#life.signal.aborted) return;
    const { lines, span_s: spanS, fixed_s: fixedS } = this.#settings;
    const range = this.#range();
    const shown = this.#histories.map((history) => history.within(range));
    const message = this.querySelector("[data-message]");
    message.hidden = shown.some((points) => points.length);
    message.textContent = lines.every((line) => line.last_s === null) ? "No samples yet. They will be drawn as they arrive." : "No valid samples in this span.";
    this.querySelector("[data-summary]").textContent = this.#summary(shown);
    const csv = this.querySelector("[data-csv]");
    const url = new URL(csv.href);
    ["start", "end"].forEach((name, i) => (fixedS || (spanS && !i) ? url.searchParams.set(name, isoTime(range[i])) : url.searchParams.delete(name)));
    csv.href = url;
    fillTable(this.querySelector("[data-table]"), lines, shown);
    const source = { range: () => this.#range(), shades: () => this.#shades, zoom: zoomTo, reset: chooseSpan };
    this.#plot ??= createPlot(this.querySelector(".plot"), lines, source);
    this.#plot.show(this.#histories.map((history) => history.columns(range)));
  }

  #summary([points, ...others]) {
    const [line] = this.#settings.lines;
    const [low, high] = [Math.min(...points.map(({ min }) => min)), Math.max(...points.map(({ max }) => max))];
    return [
      !others.length && !line.states && low < high && `From ${readingText(line, low)} to ${readingText(line, high)}.`,
      this.#pastEndS !== null && `Nothing recent: this span ends at the last sample, ${utcText(this.#pastEndS)}.`,
      this.#shades.eclipses?.length && "Grey bands are eclipses.",
      this.#shades.passes?.length && "Bands with a bar below are passes.",
    ].filter(Boolean).join(" ");
  }
}

customElements.define("live-chart", LiveChart);
