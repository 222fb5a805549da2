// Draws the server's figures with Plotly, in the colours and sizes that the style sheet gives.
import { onView, session } from "./session.js";

const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };
const MARGIN = { l: 32, r: 19, t: 8, b: 42 }; // at a scale of 1
const NAME_WIDTH = 128; // that the full name of a category needs
const IMAGE = { width: 1100, height: 560 };
const drawn = new WeakMap(); // what each plot shows, to skip drawing it again
let revision = 0;

/** The plots whose SVG a preview has written to. */
export const touched = new Set();

export const plotOf = (graph) => document.querySelector(`#graph-${graph} .plot`);

export function plotArea({ layout: { width, height, margin } }) {
  return { width: width - margin.l - margin.r, height: height - margin.t - margin.b };
}

/** Return a figure with the theme filled in, and its lines and type enlarged by `scale`. */
function styled({ data, layout, shortTicks, tickWidth }, scale, width) {
  const style = getComputedStyle(document.body);
  const colour = (name) => style.getPropertyValue(`--${name}`).trim();
  const traces = JSON.parse(JSON.stringify(data), (_, value) =>
    typeof value === "string" ? value.replace(/^var\(--([\w-]+)\)$/, (_, name) => colour(name)) : value,
  );
  for (const { line, marker, error_y: error } of traces) {
    if (line) line.width *= scale ** 1.4;
    if (line?.dash) line.dash = line.dash.replace(/\d+/g, (length) => length * scale ** 1.4);
    if (marker?.size) marker.size *= scale;
    if (marker?.line) marker.line.width *= scale;
    if (error) error.thickness *= scale;
  }
  const axis = (own, nticks) => ({
    fixedrange: true,
    automargin: false,
    tickangle: 0,
    nticks,
    gridcolor: colour("grid"),
    linecolor: colour("rule"),
    zerolinecolor: colour("rule"),
    ticklabelstandoff: 4 * scale,
    tickfont: { color: colour("muted") },
    ...structuredClone(own),
    title: { text: own.title.text, standoff: 6 * scale, font: { size: 12.5 * scale } },
  });
  const margin = { ...MARGIN, l: MARGIN.l + 7.5 * tickWidth, b: layout.xaxis.title.text ? MARGIN.b : MARGIN.b - 18 };
  const isNarrow = width < shortTicks.length * NAME_WIDTH * scale;
  const across = { ...layout.xaxis, ...(isNarrow && { ticktext: shortTicks }) };
  return {
    data: traces,
    layout: {
      xaxis: { ...axis(across, 8), zeroline: false },
      yaxis: axis(layout.yaxis, 7),
      annotations: layout.annotations,
      margin: Object.fromEntries(Object.keys(margin).map((side) => [side, Math.round(margin[side] * scale)])),
      font: { family: style.fontFamily, size: 12 * scale, color: colour("ink") },
      hoverlabel: { bgcolor: colour("card"), bordercolor: colour("rule"), font: { color: colour("ink") } },
      paper_bgcolor: colour("card"),
      plot_bgcolor: colour("card"),
      barmode: "overlay",
      dragmode: false,
      showlegend: false,
    },
  };
}

function drawAll() {
  const figures = Object.entries(session.view?.figures ?? {});
  for (const [graph, { legend }] of figures) {
    const list = plotOf(graph).nextElementSibling;
    if (drawn.get(list) !== legend) list.innerHTML = legend;
    drawn.set(list, legend);
  }
  const style = getComputedStyle(document.body);
  const scale = +style.getPropertyValue("--plot-scale");
  const sizes = figures.map(([graph]) => plotOf(graph)).map((plot) => [plot.clientWidth, plot.clientHeight]);
  figures.forEach(([graph, figure], i) => {
    const [plot, [width, height]] = [plotOf(graph), sizes[i]];
    const state = JSON.stringify([figure, sizes[i], scale, style.color]);
    if (!width || (!touched.delete(plot) && drawn.get(plot) === state)) return;
    drawn.set(plot, state);
    const { data, layout } = styled(figure, scale, width);
    // A new revision makes Plotly redraw even if it believes that nothing has changed.
    Object.assign(layout, { width, height, datarevision: ++revision });
    Plotly.react(plot, data, layout, CONFIG);
  });
}

// A link that names a graph, as a lesson's step may, opens on that one.
bringForward(document.querySelector(".graph.chosen").dataset.graph);
onView(drawAll);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawAll);
const resizing = new ResizeObserver(drawAll);
for (const plot of document.querySelectorAll(".plot")) resizing.observe(plot);

/** Save a graph as an image that stands alone, with its title and legend. */
export function saveImage(graph, format) {
  const figure = session.view.figures[graph];
  const { data, layout } = styled(figure, 1.25, IMAGE.width);
  const preset = document.querySelector(".controls > .preset option:checked")?.label;
  const title = [document.querySelector(`#graph-${graph} h2`).textContent, preset].filter(Boolean).join(" · ");
  Object.assign(layout, {
    title: { text: title, x: 0.02 },
    showlegend: true,
    margin: { ...layout.margin, t: 56, b: layout.margin.b + 10 },
  });
  const size = { ...IMAGE, scale: format === "png" ? 2 : 1 };
  return Plotly.downloadImage({ data, layout }, { format, filename: `${session.name}-${graph}`, ...size });
}

/** On a narrow screen, show this one of the lead graphs. */
export function bringForward(graph) {
  const button = document.querySelector(`.switcher [value="${graph}"][aria-pressed="false"]`);
  for (const other of button?.parentElement.children ?? []) other.ariaPressed = other === button;
}

document.querySelector(".switcher")?.addEventListener("click", ({ target }) => {
  bringForward(target.closest("button")?.value);
});
