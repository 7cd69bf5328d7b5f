// The server's answer brings a form with a new idempotency key, perhaps between the two halves of a
// double click or under a held key. Neither is a wish for a second command.

const panel = document.querySelector("[data-command-panel]");

panel.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("button")) event.preventDefault();
});
panel.addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter") event.preventDefault();
});
panel.addEventListener("htmx:afterSettle", () => panel.querySelector("[aria-invalid=true]")?.focus());
