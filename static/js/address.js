// Puts a choice in the address, so that a reload or a link brings back the same view.
export function remember(choices) {
  const url = new URL(location);
  for (const [name, value] of Object.entries(choices)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  history.replaceState(null, "", url);
}
