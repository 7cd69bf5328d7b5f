// What the charts of a page show. It is all kept in the address.

import { remember } from "./address.js";
import { isoTime } from "./format.js";

const LAST_S = 4e9;
const UNITS_S = { m: 60, h: 3600, d: 86400 };
const controls = document.querySelector("[data-chart-controls]");
const holder = document.querySelector("#chart");
const asked = (name) => new URLSearchParams(location.search).get(name) ?? "";
const announce = (detail) => document.dispatchEvent(new CustomEvent("chart-span", { detail }));

export function zoomTo(startS, endS) {
  const span = [Math.max(0, startS), Math.min(LAST_S, endS)];
  if (span[1] - span[0] < 1) return;
  for (const radio of controls.elements.span) radio.checked = false;
  remember({ start: isoTime(span[0]), end: isoTime(span[1]) });
  announce({ fixed_s: span });
}

export function chooseSpan(span = asked("span") || "1d") {
  controls.elements.span.value = span;
  remember({ span, start: "", end: "" });
  announce({ fixed_s: null, span_s: parseInt(span) * UNITS_S[span.at(-1)] || null });
}

function chooseVariables(variable, others) {
  const choice = controls.elements.variable;
  if (![...choice.options].some(({ value }) => value === variable)) choice.add(new Option(variable), 0);
  choice.value = variable;
  remember({ variable, with: [...new Set(others)].filter((name) => name && name !== variable).join(",") });
  htmx.ajax("GET", holder.dataset.source + location.search, { source: holder, target: holder });
}

const others = () => asked("with").split(",");

controls?.addEventListener("change", ({ target }) => (target.name === "span" ? chooseSpan(target.value) : chooseVariables(target.value, others())));
holder?.addEventListener("click", ({ target: { dataset } }) => {
  if (dataset.drop) chooseVariables(controls.elements.variable.value, others().filter((name) => name !== dataset.drop));
});
document.addEventListener("chart-variable", ({ detail: { name, add } }) => {
  const first = controls.elements.variable.value;
  if (add && first) chooseVariables(first, [...others(), name]);
  else chooseVariables(name, []);
  controls.closest("section").scrollIntoView({ block: "nearest" });
});
