// Streamlit's toasts are dialogues whose label points at nothing, so a screen reader has no name.
if (!window.namesToasts) {
  window.namesToasts = true;
  new MutationObserver(() => {
    for (const toast of document.querySelectorAll("[data-testid=stToast]:not([aria-label])")) {
      toast.setAttribute("aria-label", "News");
    }
  }).observe(document.body, { childList: true, subtree: true });
}
