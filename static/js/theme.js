// A classic script, so that the chosen theme applies before the first paint.
{
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const announce = () => document.dispatchEvent(new Event("theme"));
  try {
    if (localStorage.theme) root.dataset.theme = localStorage.theme;
  } catch {
    // Storage is forbidden; the system's theme applies.
  }
  system.addEventListener("change", announce);
  document.addEventListener("click", ({ target }) => {
    if (!target.closest("[data-theme-switch]")) return;
    const dark = root.dataset.theme ? root.dataset.theme === "dark" : system.matches;
    root.dataset.theme = dark ? "light" : "dark";
    announce();
    try {
      localStorage.theme = root.dataset.theme;
    } catch {
      // The choice lasts for this page only.
    }
  });
}
