// Draws the charts that panel.py describes, and keeps them in step with the controls.
"use strict";

const byId = (id) => document.getElementById(id);

async function unpacked(id) {
  const bytes = Uint8Array.from(atob(byId(id).textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

const AXIS = { automargin: true, gridcolor: "#e9edf1", zerolinecolor: "#b8c2cc", title: { standoff: 8 } };
const LAYOUT = {
  template: { layout: { xaxis: AXIS, yaxis: AXIS } },
  font: { family: "system-ui, sans-serif", size: 12, color: "#1f2933" },
  margin: { l: 8, r: 8, t: 8, b: 8, pad: 3 },
  hoverlabel: { bgcolor: "#fff", bordercolor: "#8d99a6", font: { color: "#1f2933" }, namelength: 40 },
  showlegend: false,
  // Under a finger, dragging must scroll the page.
  dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
};
const CONFIG = { displayModeBar: false, showTips: false, typesetMath: false };

let page, arrays;

// The value for the present choice. `used` collects the controls on which it depends.
function resolved(value, used = new Set()) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((each) => resolved(each, used));
  switch (value.$) {
    case "Array":
      return arrays[value.number];
    case "Chosen": {
      used.add(value.control);
      const state = page.chosen[value.control];
      const place = value.index ? resolved(value.index)[state] : state;
      const options = value.options.$ ? resolved(value.options, used) : value.options;
      return value.across ? options.map((row) => row[place]) : resolved(options[place], used);
    }
    case "Linear": {
      const { base, slope, times } = resolved({ ...value, $: null }, used);
      return base.map((each, place) => each + slope[place] * times);
    }
    case "Falling":
      return [...resolved(value.series, used)].sort((first, second) => second - first);
    default:
      return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, resolved(each, used)]));
  }
}

// Names come escaped for plotly.
const plainText = (label) =>
  label.replace(/&(lt|gt|amp|#37);/g, (_, code) => ({ lt: "<", gt: ">", amp: "&", "#37": "%" })[code]);

// Plotly would read a number on a date axis in the reader's own time zone.
const isDated = () => page.timeline.clock.length > 0;
const onAxis = (x) => (isDated() ? new Date(x).toISOString().slice(0, -1) : x);
const fromAxis = (x) => (isDated() ? Date.parse(`${x.length > 10 ? x.replace(" ", "T") : `${x}T00:00`}Z`) : x);

// The first point in sight and their number: all, or the day or week that holds the chosen period.
function span() {
  const points = Number(byId("span")?.value) || page.timeline.x.length;
  return [points * Math.floor((page.chosen.period ?? 0) / points), points];
}

function timeAxis() {
  const { x, step } = page.timeline;
  const ends = (part) => [part[0] - step / 2, part.at(-1) + step / 2].map(onAxis);
  const [first, points] = span();
  const [minallowed, maxallowed] = ends(x);
  const range = ends(x.slice(first, first + points));
  const common = { range, minallowed, maxallowed, showgrid: false, zeroline: false };
  if (isDated()) return { ...common, type: "date", hoverformat: "%a %Y-%m-%d %H:%M" };
  const titles = { title: { text: "period" }, unifiedhovertitle: { text: "period %{x}" } };
  return { ...common, ...titles, tickformat: ",d", ...(points <= 12 && { dtick: 1 }) };
}

// A point beyond each end, out of sight, gives the first and the last step their full width.
function alongTimeline(trace) {
  if (trace.x) return { ...trace, x: trace.x.map(onAxis) };
  const line = { ...trace.line, width: trace.line.width * Math.min(Math.max(400 / span()[1], 0.2), 1) };
  return { ...trace, line, x: page.timeline.padded, y: [trace.y[0], ...trace.y, trace.y.at(-1)] };
}

function periodMarks() {
  if (!("period" in page.chosen) || page.timeline.x.length === 1) return [];
  const x = onAxis(page.timeline.x[page.chosen.period]);
  const line = { color: "#1f2933", width: 1, dash: "dot" };
  return [{ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line }];
}

function swatch(trace) {
  const mark = document.createElement("i");
  if (trace.fillcolor) mark.style.cssText = `height: .7rem; background: ${trace.fillcolor}`;
  else if (trace.mode === "markers") {
    mark.style.cssText = `width: .55rem; height: .55rem; border-radius: 50%; background: ${trace.line.color}`;
  } else {
    const style = { dot: "dotted", dash: "dashed" }[trace.line.dash] ?? "solid";
    mark.style.borderTop = `2px ${style} ${trace.line.color}`;
  }
  return mark;
}

// A panel's charts are drawn when they come into sight, so a long page opens and answers at once.
class Plot {
  constructor(element) {
    this.element = element;
    this.charts = page.charts[element.dataset.panel];
    this.menu = element.parentElement.querySelector("select");
    this.legend = element.parentElement.querySelector(".legend");
    this.hidden = new Set();
    this.used = new Set();
    this.stale = "all";
    element.style.height = `${this.chart.height}px`;
    this.menu?.addEventListener("change", () => this.outdate("all"));
  }

  get chart() {
    return this.charts[this.menu?.selectedIndex ?? 0];
  }

  follow(control) {
    if (this.used.has(control)) this.outdate("all");
    else if (control !== "bus" && this.chart.by_period) {
      this.outdate(this.span === `${span()}` ? (this.stale ?? "mark") : "all");
    }
  }

  outdate(part) {
    this.stale = part;
    if (this.isInSight) requestAnimationFrame(() => this.refresh());
  }

  refresh() {
    const part = this.stale;
    this.stale = null;
    if (part === "mark") Plotly.relayout(this.element, { shapes: periodMarks() });
    if (part === "all") this.draw();
  }

  draw() {
    const { element } = this;
    this.used = new Set();
    let { traces, layout, height, by_period: byPeriod } = resolved(this.chart, this.used);
    if (byPeriod) {
      this.span = `${span()}`;
      traces = traces.map(alongTimeline);
      layout = { ...layout, xaxis: { ...timeAxis(), ...layout.xaxis }, shapes: periodMarks() };
    }
    if (layout.yaxis?.scaleanchor) height = Math.min(height, element.clientWidth);
    element.style.height = `${height}px`;
    this.showLegend(traces);
    traces = traces.map((trace) => ({ ...trace, visible: !this.hidden.has(trace.name) }));
    const keptZoom = `${this.menu?.selectedIndex} ${layout.uirevision} ${this.span}`;
    const size = { width: element.clientWidth, height };
    const isNew = !element.data;
    Plotly.react(element, traces, { ...LAYOUT, ...layout, ...size, uirevision: keptZoom }, CONFIG);
    if (isNew) element.on("plotly_click", ({ points }) => this.click(points[0]));
  }

  showLegend(traces) {
    const named = new Map(traces.filter((trace) => trace.name).map((trace) => [trace.name, trace]));
    const buttons = [...named].map(([name, trace]) => {
      const button = document.createElement("button");
      button.append(swatch(trace), plainText(name));
      button.setAttribute("aria-pressed", !this.hidden.has(name));
      button.addEventListener("click", () => {
        if (!this.hidden.delete(name)) this.hidden.add(name);
        this.outdate("all");
      });
      return button;
    });
    this.legend.replaceChildren(...buttons);
  }

  // A trace's `meta.buses` has the place in the list of buses for each of its points or rows.
  click(point) {
    const bus = point.data.meta?.buses?.[[point.pointNumber].flat()[0]];
    if (bus >= 0) choose("bus", bus);
    if (this.chart.by_period) choose("period", page.timeline.x.findLastIndex((x) => x <= fromAxis(point.x)));
  }
}

const plots = new Map();

function choose(control, state) {
  const element = byId(control);
  if (!element) return;
  const count = control === "bus" ? page.buses.length : page.timeline.x.length;
  element.value = page.chosen[control] = Math.min(Math.max(state, 0), count - 1);
  showChoice();
  plots.forEach((plot) => plot.follow(control));
}

function showChoice() {
  const { stride, periods, clock } = page.timeline;
  const first = page.chosen.period * stride + 1;
  const numbers = stride > 1 ? `Periods ${first}–${Math.min(first + stride - 1, periods)}` : `Period ${first}`;
  const time = isDated() ? onAxis(1000 * clock[page.chosen.period]).slice(0, 16).replace("T", " ") : "";
  byId("when").textContent = time ? `${numbers}, ${time}` : numbers;
  for (const element of document.querySelectorAll("[data-live]")) {
    const { value, decimals } = resolved(page.live[element.dataset.live]);
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    element.textContent = value?.toLocaleString("en-US", digits) ?? "–";
  }
}

function startControls() {
  byId("period").max = page.timeline.x.length - 1;
  page.buses.forEach((name, place) => byId("bus").append(new Option(plainText(name), place)));
  for (const control of ["period", "bus"]) {
    byId(control).value = page.chosen[control];
    byId(control).addEventListener("input", ({ target }) => choose(control, Number(target.value)));
  }
  byId("span").addEventListener("input", () => plots.forEach((plot) => plot.follow("span")));
  byId("earlier").addEventListener("click", () => choose("period", page.chosen.period - 1));
  byId("later").addEventListener("click", () => choose("period", page.chosen.period + 1));
  showChoice();
  byId("controls").hidden = false;
}

function startPlots() {
  const sight = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) {
        plots.get(target).isInSight = isIntersecting;
        if (isIntersecting) plots.get(target).refresh();
      }
    },
    { rootMargin: "300px" },
  );
  const widths = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (target.layout && target.layout.width !== target.clientWidth) plots.get(target).outdate("all");
    }
  });
  for (const element of document.querySelectorAll(".chart")) {
    plots.set(element, new Plot(element));
    sight.observe(element);
    widths.observe(element);
  }
  // Paper is narrower than most screens, and a browser draws nothing anew while it prints.
  addEventListener("beforeprint", () => {
    document.body.style.maxWidth = "44rem";
    plots.forEach((plot) => plot.draw());
  });
  addEventListener("afterprint", () => (document.body.style.maxWidth = ""));
}

async function start() {
  const [content, library] = await Promise.all(["content", "library"].map(unpacked));
  document.head.append(Object.assign(document.createElement("script"), { textContent: library }));
  ({ content: page, arrays } = JSON.parse(content));
  const { x, step } = (page.timeline = resolved(page.timeline));
  page.timeline.padded = [x[0] - step * 1.01, ...x, x.at(-1) + step * 1.01].map(onAxis);
  if (byId("controls")) startControls();
  startPlots();
}

start().catch((error) => {
  byId("failure").hidden = false;
  throw error;
});
