// The server's time, whatever this computer's clock says, and the elements that follow it.

import { ageText, countdownText, elapsedText, seconds, utcText } from "./format.js";

const LOCAL = new Intl.DateTimeFormat("en-GB", { weekday: "short", hour: "2-digit", minute: "2-digit" });
let offsetS = 0;

export const now = () => Date.now() / 1000 + offsetS;

export function setClock(iso) {
  offsetS = seconds(iso) - Date.now() / 1000;
}

function write(selector, text) {
  for (const element of document.querySelectorAll(selector)) {
    const wanted = text(element);
    if (element.textContent !== wanted) element.textContent = wanted;
  }
}

function tick() {
  const timeS = now();
  const [date, time] = utcText(timeS).split(" ");
  write("[data-date]", () => date);
  write("[data-clock]", () => time);
  write("[data-age]", (element) => ageText(timeS - seconds(element.dateTime)));
  write("[data-countdown]", (element) => countdownText(seconds(element.dateTime) - timeS));
  write("[data-elapsed]", (element) => elapsedText(timeS - seconds(element.dateTime)));
  write("[data-local]", (element) => LOCAL.format(new Date(element.dateTime)));
  for (const line of document.querySelectorAll("[data-now]")) {
    const [startS, endS] = line.dataset.now.split(" ").map(seconds);
    for (const end of ["x1", "x2"]) line.setAttribute(end, `${(100 * (timeS - startS)) / (endS - startS)}%`);
  }
  document.dispatchEvent(new Event("tick"));
  setTimeout(tick, 1010 - ((now() * 1000) % 1000));
}

setClock(document.documentElement.dataset.rendered);
tick();
