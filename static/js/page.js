// What every page has: running times, and a word when a request fails.

import "./clock.js";

const toast = document.querySelector("[data-toast]");

document.addEventListener("htmx:afterRequest", ({ detail: { elt, successful, xhr } }) => {
  if (!successful && xhr.status) warn(elt, `The server refused that (${xhr.status} ${xhr.statusText}). Reload the page.`);
});
document.addEventListener("htmx:beforeRequest", () => (toast.hidden = true));
document.addEventListener("acted", ({ target, detail }) => detail.refusal && warn(target, detail.refusal));
for (const failure of ["htmx:sendError", "htmx:timeout"]) {
  document.addEventListener(failure, ({ target }) => warn(target, "The server did not answer. It is safe to try again."));
}
toast.addEventListener("click", () => (toast.hidden = true));

function warn(source, text) {
  if (source.matches("[data-quiet]")) return;
  toast.textContent = text;
  toast.hidden = false;
}
