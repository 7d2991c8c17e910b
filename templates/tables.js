// Sorting and filtering. Every table reads the same without this script.
(() => {
  const FEWEST_ROWS_TO_FILTER = 10;
  const collator = new Intl.Collator(document.documentElement.lang.replace("_", "-"), { numeric: true });

  function compare(a, b, direction) {
    const [x, y] = [a.dataset.sort, b.dataset.sort];
    // Unknown values stay last in both directions.
    if (x === "" || y === "") return (x === "") - (y === "");
    if (x === undefined || y === undefined) return direction * collator.compare(a.textContent, b.textContent);
    return direction * (x - y);
  }

  function sortBy(table, header) {
    const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const body = table.tBodies[0];
    const column = header.cellIndex;
    body.append(...[...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column], direction)));
  }

  function addSorting(table) {
    for (const header of table.tHead.rows[0].cells) {
      if (!header.textContent.trim()) continue;
      const button = document.createElement("button");
      button.type = "button";
      button.append(...header.childNodes);
      header.append(button);
      header.addEventListener("click", () => sortBy(table, header));
    }
  }

  function addFilter(table) {
    const input = document.createElement("input");
    input.type = "search";
    input.placeholder = input.ariaLabel = document.body.dataset.filterLabel;
    input.addEventListener("input", () => {
      const wanted = input.value.trim().toLowerCase();
      for (const row of table.tBodies[0].rows) {
        row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
      }
    });
    table.closest(".table").prepend(input);
  }

  for (const table of document.querySelectorAll("table.data:not(dialog table)")) {
    const rows = table.tBodies[0].rows.length;
    if (rows > 1) addSorting(table);
    if (rows >= FEWEST_ROWS_TO_FILTER) addFilter(table);
  }
})();
