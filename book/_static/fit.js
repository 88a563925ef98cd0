// Fits what is too wide for its column: equations, tables and printed output.
// Each tries its remedies in turn, from the gentlest. The classes are in fit.css.
(() => {
  /** @typedef {(box: HTMLElement) => void} Remedy */

  /** @param {HTMLElement} box */
  const overflows = (box) => box.scrollWidth > box.clientWidth + 1;

  /** @param {string} name @returns {Remedy} */
  const mark = (name) => (box) => box.classList.add(name);

  /** @param {number} least @returns {Remedy} */
  const shrink = (least) => (box) => {
    const zoom = (0.98 * box.clientWidth) / box.scrollWidth;
    box.style.zoom = `${Math.max(zoom, least)}`;
  };

  /** @type {Remedy} */
  function scroll(box) {
    box.classList.add("av-scrolls");
    box.tabIndex = 0;
  }

  /** Wrapping would jumble columns, so it is only for sentences. @type {Remedy} */
  function wrapSentences(box) {
    const rows = box.textContent?.match(/^.*\S {2,}\S/gm) ?? [];
    if (rows.length < 2) box.classList.add("av-wraps");
  }

  /** Make each row a card, with the column's heading in each cell. @type {Remedy} */
  function stack(box) {
    const headings = box.querySelectorAll("thead th");
    for (const cell of box.querySelectorAll("td")) {
      if (cell.querySelector(".av-heading")) continue;
      const heading = document.createElement("div");
      heading.className = "av-heading";
      heading.append(...(headings[cell.cellIndex]?.cloneNode(true).childNodes ?? []));
      cell.prepend(heading);
    }
    box.style.zoom = "";
    box.classList.add("av-stacked");
  }

  /** @type {Record<string, Remedy[]>} */
  const REMEDIES = {
    "div.math > mjx-container": [mark("av-own-line"), shrink(0.7), scroll],
    ".av-long > mjx-container": [shrink(0.7), scroll],
    ".pst-scrollable-table-container": [shrink(0.87), stack, scroll],
    ".cell_output .output:not(.text_markdown) > .highlight > pre": [
      wrapSentences,
      shrink(0.8),
      scroll,
    ],
  };
  const MARKS = ["av-own-line", "av-scrolls", "av-stacked", "av-wraps"];

  /** @param {Element} article */
  function fitAll(article) {
    // Maths in a sentence cannot break: if it passes the margin, it gets a line.
    const inline = [...article.querySelectorAll("span.math:not(table *)")];
    for (const maths of inline) maths.classList.remove("av-long");
    const right = (/** @type {Element} */ e) => e.getBoundingClientRect().right;
    const long = inline.filter((m) => right(m) > right(m.closest("p") ?? article) + 1);
    for (const maths of long) maths.classList.add("av-long");

    for (const [selector, remedies] of Object.entries(REMEDIES)) {
      /** @type {HTMLElement[]} */
      let boxes = [...article.querySelectorAll(selector)].filter(
        (box) => box instanceof HTMLElement,
      );
      for (const box of boxes) {
        box.classList.remove(...MARKS);
        box.style.zoom = "";
      }
      for (const remedy of remedies) {
        boxes = boxes.filter(overflows);
        boxes.forEach(remedy);
      }
    }
  }

  addEventListener("load", async () => {
    const article = document.querySelector("article");
    if (!article) return;
    await Reflect.get(window, "MathJax")?.startup?.promise;
    await document.fonts.ready;
    let frame = 0;
    const refit = () => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(() => fitAll(article));
    };
    let width = 0;
    new ResizeObserver(() => {
      if (article.clientWidth !== width) refit();
      width = article.clientWidth;
    }).observe(article);
    article.addEventListener("toggle", refit, true); // a fold has opened
  });
})();
