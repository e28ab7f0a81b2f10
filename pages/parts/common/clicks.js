// The second click of a double click would land on whatever the first has brought up. The browser's
// own count is not enough: it starts again when the button has been replaced in between.
if (!window.ignoresSecondClicks) {
  window.ignoresSecondClicks = true;
  const acting = ".stButton button, .stFormSubmitButton button";
  const repeatable = "[class*='st-key-repeatable']";
  const [MILLISECONDS, PIXELS] = [700, 8];
  let last = null;
  document.addEventListener(
    "click",
    (click) => {
      if (!click.detail || !click.target.closest?.(acting) || click.target.closest(repeatable)) {
        return;
      }
      const isSecond =
        last !== null &&
        click.timeStamp - last.timeStamp < MILLISECONDS &&
        Math.hypot(click.clientX - last.clientX, click.clientY - last.clientY) <= PIXELS;
      if (isSecond || click.detail > 1) {
        click.stopPropagation();
        click.preventDefault();
      } else {
        last = click;
      }
    },
    true,
  );
}
