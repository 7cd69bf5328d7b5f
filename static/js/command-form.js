// The server's answer brings a form with a new idempotency key, perhaps between the two halves of a
// double click or under a held key. Neither is a wish for a second command.

const panel = document.querySelector("[data-command-panel]");

panel.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("button")) event.preventDefault();
});
panel.addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter") event.preventDefault();
});
panel.addEventListener("htmx:afterSettle", () => panel.querySelector("form [aria-invalid=true]")?.focus());

// Typing narrows the list of commands, and chooses the first that is left.
panel.querySelector("[data-command-search]")?.addEventListener("input", ({ target }) => {
  const choice = panel.querySelector("select[name=name]");
  const words = target.value.toLowerCase().split(/\s+/);
  for (const option of choice.options) {
    option.hidden = !words.every((word) => `${option.text} ${option.title}`.toLowerCase().includes(word));
  }
  for (const group of choice.querySelectorAll("optgroup")) group.hidden = !group.querySelector(":not([hidden])");
  const first = choice.querySelector("option:not([hidden])");
  target.setAttribute("aria-invalid", !first);
  if (!first || !choice.selectedOptions[0]?.hidden) return;
  choice.value = first.value;
  choice.dispatchEvent(new Event("change", { bubbles: true }));
});
