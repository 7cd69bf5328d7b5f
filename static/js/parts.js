// Keeps server-rendered parts of a page current. An element with data-part="URL" is fetched again
//  - with every connection of the socket, and on each message whose type its data-on lists;
//  - after a button has acted;
//  - when something in it passes its data-expires (a time) or data-expires-in-s.
// A form with data-filter="ID" puts its fields in the address, and has that part fetched.
// The page's query string goes with the request. The element gets a "refreshed" event afterwards.

import { remember } from "./address.js";
import { now } from "./clock.js";
import { seconds } from "./format.js";
import { isLive, onLive } from "./live.js";
import { paced } from "./paced.js";

const REST_MS = 300;
const CLICK_MS = 50;
const LONGEST_PRESS_MS = 10_000;
const refreshers = new Map();

export const refresh = (part) => refreshers.get(part)();

// A button that is replaced between press and release gets no click, so a part waits for the release.
function watchPresses(part) {
  let released = Promise.resolve();
  part.addEventListener("pointerdown", ({ button, target }) => {
    if (button !== 0 || !target.closest("a, button")) return;
    released = new Promise((resolve) => {
      const over = AbortSignal.timeout(LONGEST_PRESS_MS);
      over.addEventListener("abort", resolve);
      for (const end of ["pointerup", "pointercancel"]) {
        addEventListener(end, () => setTimeout(resolve, CLICK_MS), { once: true, signal: over });
      }
    });
  });
  return () => released;
}

function expiryOf(part) {
  const all = (selector) => [...part.querySelectorAll(selector)].map((element) => element.dataset);
  return Math.min(
    ...all("[data-expires]").map(({ expires }) => seconds(expires)),
    ...all("[data-expires-in-s]").map(({ expiresInS }) => now() + Number(expiresInS)),
    // Times without a date mean today.
    (Math.floor(now() / 86400) + 1) * 86400,
  );
}

for (const part of document.querySelectorAll("[data-part]")) {
  let expiryS = expiryOf(part);
  const released = watchPresses(part);
  const again = paced(async () => {
    const response = await fetch(part.dataset.part + location.search, {
      headers: { "HX-Request": "true" },
      signal: AbortSignal.timeout(30_000),
    });
    const rightsChanged = response.headers.has("HX-Redirect") || [403, 404].includes(response.status);
    if (rightsChanged) return location.reload();
    if (!response.ok) throw new Error(`${part.dataset.part} answered ${response.status}`);
    const text = await response.text();
    await released();
    htmx.swap(part, text, { swapStyle: "innerHTML", settleDelay: 0 }, { select: part.dataset.select });
    expiryS = expiryOf(part);
    part.dispatchEvent(new Event("refreshed"));
  }, part.dataset.restS * 1000 || REST_MS);
  refreshers.set(part, again);
  for (const type of ["open", ...(part.dataset.on?.split(" ") ?? [])]) onLive(type, again);
  document.addEventListener("acted", again);
  document.addEventListener("tick", () => now() > expiryS && isLive() && again());
}

for (const form of document.querySelectorAll("[data-filter]")) {
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", () => {
    remember({ ...Object.fromEntries(new FormData(form)), before: "" });
    refresh(document.getElementById(form.dataset.filter));
  });
}
