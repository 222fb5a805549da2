"""Scripts that read a graph as it is on the screen, whether Plotly or the SVG draws it."""

# The points of the first live line, or the ends of all bars, as shares of the plot's height.
HEIGHTS = """(graph) => {
    const plot = document.querySelector(`#graph-${graph} .plot`);
    const svg = plot.querySelector(".svg-chart");
    const frame = (svg ?? plot.querySelector(".nsewdrag")).getBoundingClientRect();
    const line = svg
        ? svg.querySelector(".line[data-live] path")
        : plot.querySelector(`.trace${plot.data.find((trace) => trace.uid).uid} .js-line`);
    const bars = plot.querySelectorAll(svg ? ".marks > .bars svg > path" : ".bars .point path");
    return (line ? [line] : [...bars]).flatMap((path) => {
        const { d, f } = path.getScreenCTM();
        const text = path.getAttribute("d");
        const tops = [...text.matchAll(line ? /,([-\\d.e]+)/g : /V([-\\d.e]+)[hH]/g)];
        return (tops.length ? tops : [[0, NaN]])
            .map(([, y]) => 1 - (d * y + f - frame.top) / frame.height);
    });
}"""

# The labels of the vertical axis.
TICKS = """(graph) => [...document.querySelectorAll(
    `#graph-${graph} :is(.showing-svg .upright span, .plot:not(.showing-svg) .ytick)`
)].filter((tick) => tick.getClientRects().length).map((tick) => tick.textContent)"""

# Each label, point and corner of a line: its name, its place, and whether it is on the plot.
PLACES = """() => [...document.querySelectorAll(".plot")].flatMap((plot) => {
    const isSvg = Boolean(plot.querySelector(".svg-chart"));
    if (!plot.offsetWidth) return [];
    const texts = plot.querySelectorAll(isSvg ? "span, .x-title, text" : ".main-svg text");
    const labels = [...texts].flatMap((text) => {
        const range = document.createRange();
        range.selectNodeContents(text);
        const { x, y, width, height } = range.getBoundingClientRect();
        if (!width || text.closest(".across")?.offsetWidth === 0) return [];
        return [[text.textContent.replaceAll("\\u200b", ""), x + width / 2, y + height / 2, true]];
    });
    const frame = plot.querySelector(isSvg ? ".svg-chart" : ".nsewdrag").getBoundingClientRect();
    const inside = (x, y) => x > frame.left && x < frame.right && y > frame.top && y < frame.bottom;
    const middle = (element) => {
        const { x, y, width, height } = element.getBoundingClientRect();
        return [x + width / 2, y + height / 2];
    };
    const points = [...plot.querySelectorAll(
        isSvg ? ".points > use:not([href$=-cap])" : ".scatterlayer .point"
    )].map(middle).map((at) => ["point", ...at, inside(...at)]);
    const lines = plot.querySelectorAll(isSvg ? ".line path" : ".js-line");
    const corners = [...lines].filter((path) => path.style.strokeWidth !== "0px").flatMap((path) =>
        [...path.getAttribute("d").matchAll(/([-\\d.e]+),([-\\d.e]+)/g)]
            .map(([, x, y]) => new DOMPoint(+x, +y).matrixTransform(path.getScreenCTM()))
            .map(({ x, y }) => ["line", x, y, inside(x - 2, y - 2) && inside(x + 2, y + 2)]));
    return [...labels, ...points, ...corners];
})"""
