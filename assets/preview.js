// The graphs during a drag. The server sends frames along one slider; this interpolates between
// them and writes the result straight into Plotly's SVG, since a Plotly redraw is too slow.
import { plotArea, plotOf, touched } from "./graphs.js";
import { ask } from "./server.js";
import { onView, question, session } from "./session.js";

const sweeps = new Map(); // by slider: what its frames depend on, and the frames
let current = null; // the slider whose position is being previewed
let frame = 0;

function signature(key) {
  const { values, ranges } = session.view;
  return JSON.stringify([{ ...values, [key]: null, fitted: null }, ranges]);
}

/** Fetch the frames for a slider, unless those at hand still hold. */
export async function prepare(key) {
  if (session.isBusy || !session.view || !document.querySelector(".graph[data-live]")) return;
  if (sweeps.get(key)?.signature !== signature(key)) {
    const sweep = { signature: signature(key) };
    sweeps.set(key, sweep);
    // Without frames the slider still works, and the graphs follow on release.
    sweep.arrival = ask("sweep", { ...question(), key }).catch(() => false);
    sweep.frames = await sweep.arrival;
    if (sweep.frames === null && sweeps.get(key) === sweep) sweeps.delete(key); // overtaken
    draw();
  }
  await sweeps.get(key)?.arrival;
}

export function preview(key, position) {
  current = { key, position, isMoving: true };
  prepare(key);
  document.body.classList.add("previewing");
  frame ||= requestAnimationFrame(draw);
}

export function endPreview() {
  if (current) current.isMoving = false;
}

onView(() => {
  if (current?.isMoving) return draw();
  current = null;
  document.body.classList.remove("previewing");
});

// A drag that began while an answer was on its way can get its frames only now.
document.addEventListener("settled", () => current?.isMoving && prepare(current.key));

function draw() {
  frame = 0;
  const sweep = current && sweeps.get(current.key);
  if (!sweep?.frames) return;
  if (sweep.signature !== signature(current.key)) return;
  const { positions, graphs } = sweep.frames;
  const found = positions.findIndex((position) => position >= current.position);
  const after = Math.max(1, found < 0 ? positions.length - 1 : found);
  const weight = (current.position - positions[after - 1]) / (positions[after] - positions[after - 1]);
  const between = (rows) =>
    rows.length === 1
      ? rows[0]
      : rows[after].map((to, i) => {
          const from = rows[after - 1][i];
          return from === null || to === null ? null : from + weight * (to - from);
        });
  for (const [graph, marks] of Object.entries(graphs)) {
    const plot = plotOf(graph);
    const { width, height } = plotArea(plot);
    touched.add(plot);
    for (const [uid, { x, y }] of Object.entries(marks)) {
      const [across, up] = [between(x), between(y)];
      const points = across.map((share, i) =>
        share === null || up[i] === null ? null : [share * width, (1 - up[i]) * height],
      );
      drawMark(plot, uid, points, width, height);
    }
  }
}

function drawMark(plot, uid, points, width, height) {
  const trace = plot.data?.find((candidate) => candidate.uid === uid);
  if (!trace) return;
  const [[left, right], [bottom, top]] = [plot.layout.xaxis.range, plot.layout.yaxis.range];
  const zero = (top / (top - bottom)) * height;
  if (trace.type === "bar") {
    const half = (trace.width / (right - left)) * (width / 2);
    const index = plot.data.filter((other) => other.type === "bar").indexOf(trace);
    const bars = plot.querySelectorAll(".barlayer .trace")[index]?.querySelectorAll(".point > path");
    bars?.forEach((bar, i) => {
      const [x, y] = points[i] ?? [0, zero];
      bar.setAttribute("d", `M${x - half},${zero}V${y}H${x + half}V${zero}Z`);
    });
    return;
  }
  const group = plot.querySelector(`.trace${uid}`);
  const known = points.filter(Boolean);
  const line = points.map((point, i) => (point ? (points[i - 1] ? "L" : "M") + point : "")).join("");
  const floor = trace.fill === "tozeroy" ? `V${zero}H${known[0]?.[0]}` : "";
  group?.querySelectorAll(".js-line").forEach((path, i) => path.setAttribute("d", i ? "" : line));
  group?.querySelector(".js-fill")?.setAttribute("d", line && `${line}${floor}Z`);
  group?.querySelectorAll(".point").forEach((marker, i) => {
    if (known[i]) marker.setAttribute("transform", `translate(${known[i]})`);
  });
}
