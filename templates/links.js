// A link opens a unit's card, or the folded part that it leads into.
(() => {
  function unfold(id) {
    const target = document.getElementById(id);
    const folded = target?.closest("details:not([open])");
    if (!folded) return;
    folded.open = true;
    target.scrollIntoView();
  }

  document.addEventListener("click", (event) => {
    const id = event.target.closest("a[href^='#']")?.getAttribute("href").slice(1);
    const target = id && document.getElementById(id);
    if (target?.matches("dialog")) {
      event.preventDefault();
      target.showModal();
    } else if (target) {
      unfold(id);
    } else if (event.target.matches("dialog")) {
      const box = event.target.getBoundingClientRect();
      const { clientX: x, clientY: y } = event;
      if (x < box.left || x > box.right || y < box.top || y > box.bottom) event.target.close();
    }
  });
  addEventListener("hashchange", () => unfold(location.hash.slice(1)));
  unfold(location.hash.slice(1));

  const button = document.getElementById("unfold");
  if (button) {
    button.hidden = false;
    button.addEventListener("click", () => {
      const parts = [...document.querySelectorAll("#appendix details")];
      const open = parts.some((part) => !part.open);
      for (const part of parts) part.open = open;
    });
  }
})();
