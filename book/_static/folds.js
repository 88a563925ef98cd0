// A link to a "Going further" section, or to anything in one, opens it.
(() => {
  /** @returns {void} */
  function openTarget() {
    const target = document.querySelector(":target");
    const fold = target?.closest("section:has(> .av-fold)")?.querySelector("details");
    if (target && fold && !fold.open) {
      fold.open = true;
      target.scrollIntoView();
    }
  }
  addEventListener("hashchange", openTarget);
  addEventListener("load", openTarget);
})();
