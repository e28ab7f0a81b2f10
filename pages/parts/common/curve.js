// A plotly chart that is updated in place. Streamlit's own is rebuilt whenever its figure
// changes, which flickers and loses the zoom.

let library;

function loadPlotly(url) {
  library ??= new Promise((resolve, reject) => {
    if (window.Plotly) return resolve(window.Plotly);
    const script = document.createElement("script");
    script.src = url;
    script.onload = () => resolve(window.Plotly);
    script.onerror = reject;
    document.head.append(script);
  });
  return library;
}

export default function ({ data, parentElement }) {
  const chart = parentElement.querySelector(".live-curve");
  chart.style.height = `${data.layout.height}px`;
  // One drawing at a time, and only of the latest data.
  chart.latest = data;
  chart.drawn = Promise.resolve(chart.drawn).then(async () => {
    const Plotly = await loadPlotly(data.library);
    if (!chart.isConnected || chart.latest !== data) return;
    const style = getComputedStyle(chart);
    const font = {
      color: style.getPropertyValue("--st-text-color"),
      family: style.getPropertyValue("--st-font"),
    };
    const config = { ...data.config, responsive: true };
    await Plotly.react(chart, data.traces, { ...data.layout, font }, config);
  });
}
