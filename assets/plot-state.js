// What each plot shows. Plotly's picture is for a graph at rest. A sketch stands in its place until
// Plotly has loaded, and whenever marks or axes move, since a Plotly redraw is too slow for that.
import { onView, session } from "./session.js";
import { SvgChart } from "./svg-chart.js";

const HEADROOM = 1.4; // that an axis makes for a mark that is about to leave
const EDGE = 1.02; // the least, which keeps a line's whole width on the plot
const EASE_MS = 90;
const FADE_MS = 400;
export const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

// By graph: its figure and sketch, its live marks, the ranges `shown`, and any ghost. The ranges
// that those are easing towards are in `session.ranges`.
const stages = new Map();
let isHeld = false; // a gesture is under way
let frame = 0;
let lastFrame = 0;

export const plotOf = (graph) => document.querySelector(`#graph-${graph} .plot`);

const copy = (ranges) => ranges.map((ends) => [...ends]);
const isEased = ({ graph, shown }) => String(shown) === String(session.ranges[graph]);

function takeView({ figures, ranges, svgs, fingerprints }) {
  for (const [graph, figure] of Object.entries(figures)) {
    const stage = stages.get(graph) ?? { graph, plot: plotOf(graph) };
    stages.set(graph, stage);
    if (graph in svgs) {
      stage.plot.querySelector(":scope > :is(.svg-chart, .pending)")?.remove();
      const holder = Object.assign(document.createElement("div"), { innerHTML: svgs[graph] });
      stage.sketch = new SvgChart(holder.firstChild, ranges[graph]);
    }
    stage.sketch ??= new SvgChart(stage.plot.querySelector(":scope > .svg-chart"), ranges[graph]);
    session.fingerprints[graph] = fingerprints[graph];
    stage.figure = figure;
    if (isHeld && stage.isMoved) continue;
    stage.live = Object.fromEntries(figure.data.filter(({ uid }) => uid).map((trace) => [trace.uid, trace]));
    // After a gesture the axes ease on. They jump if the exact marks need more room than they have.
    const goal = session.ranges[graph];
    const isRoomy = goal?.every(([low, high], axis) => low <= ranges[graph][axis][0] && ranges[graph][axis][1] <= high);
    if (!(stage.isMoved && isRoomy)) stage.shown = ranges[graph];
    session.ranges[graph] = copy(ranges[graph]);
    stage.need = stage.isMoved = null;
    fadeGhost(stage);
  }
  for (const stage of stages.values()) stage.isStale = stage.graph in figures;
  // Before the next frame, so that nothing stale is seen, but after Plotly has had its turn.
  queueMicrotask(drawStages);
}

function fadeGhost(stage) {
  const { ghost } = stage;
  ghost?.element.classList.add("fading");
  setTimeout(() => {
    if (!ghost || stage.ghost !== ghost) return;
    ghost.element.remove();
    stage.ghost = null;
    drawStages();
  }, FADE_MS);
}

function drawStages() {
  for (const stage of stages.values()) {
    const { plot, sketch, ghost } = stage;
    const isResting = stage.plotted === stage.figure && !stage.isMoved && !ghost && isEased(stage);
    plot.classList.toggle("showing-svg", !isResting);
    if (isResting) sketch.element.remove();
    else if (stage.isStale || !sketch.element.isConnected) {
      sketch.draw(stage.figure, stage.shown, stage.live);
      if (ghost) sketch.haunt(ghost);
      if (!sketch.element.isConnected) plot.append(sketch.element);
    }
    if (stage.isStale) plot.dispatchEvent(new CustomEvent("drawn", { detail: stage.shown }));
    stage.isStale = false;
    if (!isEased(stage)) schedule();
  }
}

function schedule() {
  if (frame) return;
  lastFrame = performance.now();
  frame = requestAnimationFrame(() => {
    frame = 0;
    const step = reducedMotion.matches ? 1 : 1 - Math.exp(-Math.max(16, performance.now() - lastFrame) / EASE_MS);
    for (const stage of stages.values()) if (!isEased(stage)) ease(stage, step);
    drawStages();
    if (!frame) document.dispatchEvent(new Event("eased"));
  });
}

/** Move the axes a `step` of the way. However fast a mark goes, they keep ahead of it. */
function ease(stage, step) {
  stage.isStale = true;
  stage.shown = session.ranges[stage.graph].map((goal, axis) =>
    goal.map((end, side) => {
      const now = stage.shown[axis][side];
      const eased = Math.abs(end - now) < 0.002 * (goal[1] - goal[0]) ? end : now + step * (end - now);
      const needed = EDGE * (stage.need?.[axis][side] ?? 0);
      return side ? Math.max(eased, Math.min(end, needed)) : Math.min(eased, Math.max(end, needed));
    }),
  );
}

/** Have the axes ease out, if they must, to hold `need`. They need never hold more than `most`. */
export function makeRoom(graph, need, most) {
  session.ranges[graph] = session.ranges[graph].map((goal, axis) =>
    goal.map((end, side) => {
      const [wanted, outward] = [need[axis][side], side ? 1 : -1];
      if (wanted * outward <= end * outward) return end;
      return outward * Math.min(outward * wanted * HEADROOM, outward * most[axis][side] * 1.06);
    }),
  );
  schedule();
}

/** Resolve once no axis is moving. */
export const eased = () => new Promise((resolve) => (frame ? document.addEventListener("eased", resolve, { once: true }) : resolve()));

/** Show these `live` marks, of which the axes must hold `need`. The first move leaves a ghost. */
export function moveMarks(graph, live, need) {
  const stage = stages.get(graph);
  if (stage.isMoved !== isHeld) {
    stage.sketch.draw(stage.figure, stage.shown, stage.live);
    stage.ghost?.element.remove();
    stage.ghost = stage.sketch.ghost(Object.keys(live));
  }
  Object.assign(stage, { live: { ...stage.live, ...live }, need, isMoved: isHeld, isStale: true });
  schedule();
}

/** Say that a gesture, which any object can stand for, has begun; or with none that it has ended. */
export function hold(gesture = false) {
  isHeld = gesture;
}

export const isGesturing = () => Boolean(isHeld);

/** Say that Plotly's picture of a graph now shows `figure`. */
export function plotted(graph, figure) {
  stages.get(graph).plotted = figure;
  queueMicrotask(drawStages);
}

onView(takeView);
