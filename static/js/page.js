// What every page has: running times, and a word when a request fails.

import "./clock.js";

// On a phone a row of tabs scrolls, and the present one may be past its edge.
for (const tab of document.querySelectorAll('nav [aria-current]:not([aria-current="false"])')) {
  const [own, row] = [tab, tab.parentElement].map((element) => element.getBoundingClientRect());
  tab.parentElement.scrollLeft += own.left + own.width / 2 - row.left - row.width / 2;
}

const toast = document.querySelector("[data-toast]");

document.addEventListener("htmx:afterRequest", ({ detail: { elt, successful, xhr } }) => {
  if (!successful && xhr.status) warn(elt, `The server refused that (${xhr.status} ${xhr.statusText}). Reload the page.`);
});
document.addEventListener("htmx:beforeRequest", () => (toast.hidden = true));
document.addEventListener("acted", ({ target, detail }) => detail.refusal && warn(target, detail.refusal));
for (const failure of ["htmx:sendError", "htmx:timeout"]) {
  document.addEventListener(failure, ({ target }) => {
    // A form without an idempotency key, such as a procedure's, would act a second time.
    const repeatable = !target.matches("[hx-post]") || target.elements.key;
    warn(target, `The server did not answer. ${repeatable ? "It is safe to try again." : "See whether it was done before you try again."}`);
  });
}
toast.addEventListener("click", () => (toast.hidden = true));

function warn(source, text) {
  if (source.matches("[data-quiet]")) return;
  toast.textContent = text;
  toast.hidden = false;
}
