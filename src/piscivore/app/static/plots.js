// Draws the report's plots when they come into view, and makes pictures of them.

const inView = new Set();
const described = (plot) => plot.nextElementSibling.textContent;

const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) inView[isIntersecting ? "add" : "delete"](target);
  inView.forEach(draw);
});
const sizer = new ResizeObserver(() => inView.forEach(draw));

export function drawPlots() {
  for (const plot of document.querySelectorAll(".plot")) {
    if (!plot.watched) watch(plot);
    const { top, bottom } = plot.getBoundingClientRect();
    if (bottom > 0 && top < innerHeight) draw(plot);
  }
}

function watch(plot) {
  plot.watched = true;
  plot.style.height = `${parseFloat(plot.style.height) * zoom()}px`;
  watcher.observe(plot);
  sizer.observe(plot.parentNode);
  const holder = plot.parentNode;
  plot.addEventListener("removed", () => {
    watcher.unobserve(plot);
    sizer.unobserve(holder);
    inView.delete(plot);
    Plotly.purge(plot);
  });
}

// Text grows with the window, for a projector.
const zoom = () => parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;

function enlarged(plot, by) {
  const grows = (key, value) => (key === "size" || key === "height") && typeof value === "number";
  return JSON.parse(described(plot), (key, value) => (grows(key, value) ? value * by : value));
}

function draw(plot) {
  if (!plot.isConnected) return;
  const state = `${plot.parentNode.clientWidth} ${zoom()} ${described(plot)}`;
  if (plot.drawn === state) return;
  plot.drawn = state;
  const { data, layout } = enlarged(plot, zoom());
  plot.style.height = `${layout.height}px`;
  plot.style.minWidth = `${layout.meta?.minWidth ?? 0}px`;
  Plotly.react(plot, data, { ...layout, width: plot.clientWidth }, { displayModeBar: false });
}

const DASHES = { dash: [8, 5], dot: [3, 3], dashdot: [9, 3, 3, 3] };
const WIDTH = 900, EDGE = 20, SHARPNESS = 2;

// The title, legend and caption are HTML, so they are painted around plotly's pictures.
export async function downloadPicture(item) {
  const canvas = document.createElement("canvas");
  const pen = canvas.getContext("2d");
  const steps = [];
  const title = item.querySelector("h3").textContent;
  let y = paragraph(pen, steps, title, EDGE, "bold 18px");
  y = legend(pen, steps, item.querySelectorAll(".legend li"), y + 4);
  y = await panels(pen, steps, [...item.querySelectorAll(".plot")], y + 6);
  y = paragraph(pen, steps, item.querySelector("figcaption")?.textContent ?? "", y + 4, "13px");
  [canvas.width, canvas.height] = [WIDTH * SHARPNESS, (y + EDGE) * SHARPNESS];
  pen.scale(SHARPNESS, SHARPNESS);
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, WIDTH, y + EDGE);
  [pen.fillStyle, pen.textBaseline] = ["#222", "top"];
  steps.forEach((step) => step());
  const link = document.createElement("a");
  link.href = canvas.toDataURL("image/png");
  link.download = `${title.replace(/[^\p{L}\p{N}]+/gu, "-").toLowerCase()}.png`;
  link.click();
}

function write(pen, steps, text, x, y, font) {
  const set = () => { pen.font = `${font} system-ui, sans-serif`; };
  steps.push(() => { set(); pen.fillText(text, x, y); });
  set();
  return pen.measureText(text).width;
}

function paragraph(pen, steps, text, top, font) {
  let x = EDGE, y = top;
  const words = text.split(/\s+/).filter(Boolean);
  for (const word of words) {
    if (x > EDGE && x + write(pen, [], word, 0, 0, font) > WIDTH - EDGE) [x, y] = [EDGE, y + 22];
    x += write(pen, steps, `${word} `, x, y, font);
  }
  return words.length ? y + 22 : top;
}

function legend(pen, steps, entries, top) {
  let x = EDGE, y = top;
  for (const entry of entries) {
    const name = entry.textContent.trim(), line = entry.querySelector("line");
    const length = Number(entry.querySelector("svg").getAttribute("width"));
    if (x + length + write(pen, [], name, 0, 0, "14px") > WIDTH - EDGE) [x, y] = [EDGE, y + 22];
    const [left, middle] = [x, y + 7];
    steps.push(() => {
      pen.strokeStyle = line.getAttribute("stroke");
      pen.lineWidth = Number(line.getAttribute("stroke-width"));
      pen.setLineDash(DASHES[line.getAttribute("class")] ?? []);
      pen.stroke(new Path2D(`M${left} ${middle}h${length}`));
    });
    x += length + 24 + write(pen, steps, name, x + length + 6, y, "14px");
  }
  return entries.length ? y + 22 : top;
}

async function panels(pen, steps, plots, top) {
  const across = plots.length === 4 ? 2 : Math.min(plots.length, 3);
  const width = (WIDTH - 2 * EDGE) / across;
  let y = top, bottom = top;
  for (const [at, plot] of plots.entries()) {
    if (at % across === 0) y = bottom;
    const figure = enlarged(plot, 1), height = figure.layout.height;
    const image = new Image();
    image.src = await Plotly.toImage(figure, { format: "png", width, height, scale: SHARPNESS });
    await image.decode();
    const name = plot.parentNode.querySelector("h4")?.textContent ?? "";
    const [x, below] = [EDGE + (at % across) * width, y + (name ? 22 : 0)];
    write(pen, steps, name, x + (width - write(pen, [], name, 0, 0, "bold 14px")) / 2, y, "bold 14px");
    steps.push(() => pen.drawImage(image, x, below, width, height));
    bottom = Math.max(bottom, below + height);
  }
  return bottom;
}
