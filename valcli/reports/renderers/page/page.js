// Searching and sorting tables. The page says all that it has to say without this script.
"use strict";
(() => {
  const WORST_FIRST = ["error", "fail", "incomplete", "warn", "not_run", "pass"];
  const NUMBER = /^[<>≤≥±\s]*([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?:%|\s|$)/;
  const collator = new Intl.Collator("en", { numeric: true });
  const asWritten = new WeakMap();
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

  // Verdicts come worst first, then numbers, then words. Cells with nothing come last in either direction.
  function sortKey(cell) {
    const text = (cell.title.replace(/.*: /, "") || cell.textContent).trim();
    if (!text || text.startsWith("n/a")) return [3, 0];
    if (cell.matches(".mid")) return [0, WORST_FIRST.findIndex((verdict) => cell.classList.contains(verdict))];
    const number = NUMBER.exec(text);
    return number && !cell.matches(".text, .prose, th") ? [1, Number(number[1])] : [2, text];
  }

  // A click sorts upwards, a second downwards, and a third brings back the order of the report.
  function sortBy(heading) {
    const table = heading.closest("table"), body = table.tBodies[0];
    if (!asWritten.has(body)) asWritten.set(body, [...body.rows]);
    const order = { ascending: "descending", descending: "none" }[heading.getAttribute("aria-sort")] || "ascending";
    table.querySelectorAll("[aria-sort]").forEach((other) => other.removeAttribute("aria-sort"));
    const rows = asWritten.get(body).map((row) => [row, ...sortKey(row.cells[heading.cellIndex])]);
    if (order !== "none") {
      const sign = order === "ascending" ? 1 : -1;
      heading.setAttribute("aria-sort", order);
      rows.sort(([, kindA, a], [, kindB, b]) => kindA - kindB || sign * (kindA === 2 ? collator.compare(a, b) : a - b));
    }
    const sorted = document.createDocumentFragment();
    for (const [row] of rows) sorted.append(row);
    body.append(sorted);
  }

  function addSearch(block) {
    const box = Object.assign(document.createElement("input"), { type: "search", placeholder: "Search this table" });
    const count = document.createElement("output"), bar = document.createElement("p");
    box.setAttribute("aria-label", box.placeholder);
    box.addEventListener("input", () => {
      const words = plain(box.value).split(/\s+/), rows = [...block.querySelector("tbody").rows];
      for (const row of rows) {
        const text = plain([...row.cells].map((cell) => cell.textContent).join(" "));
        row.classList.toggle("unsought", !words.every((word) => text.includes(word)));
      }
      count.value = box.value ? `${rows.filter((row) => !row.matches(".unsought")).length} of ${rows.length} rows` : "";
    });
    bar.className = "search";
    bar.append(box, count);
    block.prepend(bar);
  }

  function onHeading(event) {
    const heading = event.target.closest(".headings th");
    if (heading && (event.type === "click" || event.key === "Enter")) sortBy(heading);
  }

  // A square's own title is only its deviation, which keeps the file small.
  function nameSquare({ target }) {
    if (!target.matches(".squares td[title]") || target.title.includes(": ")) return;
    const injection = target.closest("table").querySelector(".headings").cells[target.cellIndex].title;
    target.title = `${target.parentNode.cells[0].textContent}, ${injection}: ${target.title}`;
  }

  document.documentElement.classList.add("scripted");
  document.querySelectorAll(".searched").forEach(addSearch);
  document.querySelectorAll(".searched .headings th").forEach((heading) => (heading.tabIndex = 0));
  document.addEventListener("click", onHeading);
  document.addEventListener("keydown", onHeading);
  document.addEventListener("mouseover", nameSquare);
})();
