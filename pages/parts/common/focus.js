// A case replaces the worklist within one page, so the browser would keep the list's scroll position
// and drop the keyboard's focus. A case opens at its top, and the list comes back at that case's row.
if (!window.followsCases) {
  window.followsCases = true;
  const main = () => document.querySelector("[data-testid=stMain]");
  const fresh = (selector) => document.querySelector(`${selector}:not([data-stale=true]) button`);
  let [shown, left, inForm] = [null, null, null];
  document.addEventListener("focusin", (event) => {
    inForm = event.target.closest?.(".st-key-case-decision") ? event.target : null;
  });
  new MutationObserver(() => {
    const back = fresh("[class*='st-key-back-from-']");
    const opened = back?.closest("[class*='st-key-back-from-']").className.match(/from-(\d+)/)[1];
    if (opened && opened !== shown) {
      [shown, left] = [opened, null];
      main().scrollTo(0, 0);
      back.focus({ preventScroll: true });
    } else if (opened && inForm?.isConnected === false && document.activeElement === document.body) {
      // Only for a control that has gone: between two Tab stops, too, nothing has the focus.
      fresh(".st-key-case-decision [class*='st-key-action-']")?.focus({ preventScroll: true });
    } else if (!document.querySelector("[class*='st-key-back-from-']")) {
      [shown, left] = [null, shown ?? left];
      const row = left && fresh(`.st-key-open-case-${left}`);
      if (row && document.activeElement === document.body) {
        row.focus();
      }
      left = row || document.activeElement !== document.body ? null : left;
    }
  }).observe(document.body, { childList: true, subtree: true });
}
