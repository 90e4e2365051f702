"use strict";

const PANEL_PX = 130, GAP_PX = 22, STRIP_PX = 17, TOP_PX = 84, BOTTOM_PX = 44;
const MOST_STATIONS = 60;
const STEPPED = /_kw$|_kn$|_price_/; // a plan's means over its stages
const FINE = /soc$|_factor$|^hydrogen|^time_price/;
const LAYER_COLOURS = [
  "#1f2933", "#cfe4f2", "#c9ebdf", "#e2e6ea", "#f0e442", "#e69f00", "#0072b2",
  "#e9e4d8", "#d50000", "#66727f", "#009e73", "#cc79a7", "#5d3a9b",
];
const STYLES = {
  true: { width: 1.5 },
  limit: { width: 1, shape: "hv" },
  measured: { width: 0.7 },
  estimated: { width: 1.6, dash: "dot" },
  commanded: { width: 1, dash: "dash", shape: "hv" },
  predicted: { width: 2, dash: "6px,3px" },
};

const element = (id) => document.getElementById(id);
const spec = JSON.parse(element("data").textContent);
const state = { figure: "signals", axis: "time_s", range: null, replan: 0 };
let trace, signals, predicted, binding;

// Plotly reads markup in a label, and a name is only text.
const plain = (text) => text.replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`);
const along = (table) => state.axis === "time_s" ? table.time_s : table.position_m.map((m) => m / 1000);
const mapped = (table, change) =>
  Object.fromEntries(Object.entries(table).map(([name, column]) => [name, change(column)]));

async function unpackedColumn(text) {
  const packed = Uint8Array.from(atob(text), (c) => c.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const bytes = new Uint8Array(planes.length), count = planes.length / 4;
  for (let i = 0; i < planes.length; i++) bytes[4 * (i % count) + Math.floor(i / count)] = planes[i];
  return new Float32Array(bytes.buffer);
}

async function unpacked(table = {}) {
  const columns = await Promise.all(Object.values(table).map(unpackedColumn));
  return Object.fromEntries(Object.keys(table).map((name, i) => [name, columns[i]]));
}

function ofReplan(table) {
  const starts = spec.predictions.starts;
  return mapped(table, (column) => column.subarray(starts[state.replan], starts[state.replan + 1]));
}

// With a point at each end of each stage, the nearest to the cursor is one of the stage under it.
function inSteps(x, values) {
  const xs = [], ys = [];
  for (let i = 0; i < x.length - 1; i++) {
    const inset = 1e-4 * (x[i + 1] - x[i]);
    xs.push(x[i] + inset, x[i + 1] - inset);
    ys.push(values[i], values[i]);
  }
  return [xs, ys];
}

function lineOf({ label, column, colour, role }, faded) {
  const table = role === "predicted" ? ofReplan(predicted) : column in trace ? trace : signals;
  if (!(column in table)) return null;
  const stepped = (role === "predicted" || spec.isPlan) && STEPPED.test(column);
  const [x, y] = stepped ? inSteps(along(table), table[column]) : [along(table), table[column]];
  return {
    name: label, x, y, mode: "lines", meta: label, line: { color: colour, ...STYLES[role] },
    opacity: role === "measured" || (faded && role === "true") ? 0.55 : 1,
    hovertemplate: `%{meta}: %{y:,.${FINE.test(column) ? 4 : 2}~f}<extra></extra>`,
  };
}

function linePanels(panels, faded) {
  return panels
    .map((panel) => ({
      title: panel.title, px: PANEL_PX * panel.height, withZero: panel.with_zero,
      traces: panel.lines.map((line) => lineOf(line, faded)).filter(Boolean),
    }))
    .filter((panel) => panel.traces.length);
}

// A row for each name, which has a line wherever the value of its column is `wanted`.
function bars(x, rows, wanted) {
  const xs = [], ys = [];
  for (const [name, values] of rows) {
    for (let i = 0; i < x.length - 1; i++) {
      if (values[i] !== wanted) continue;
      const first = i;
      while (i < x.length - 2 && values[i + 1] === wanted) i++;
      xs.push(x[first], x[i + 1], null);
      ys.push(name, name, null);
    }
  }
  return { x: xs, y: ys, mode: "lines", hoverinfo: "skip" };
}

// An unseen line, whose label says in words what the bars show at each point.
const wordsAlong = (x, row, text) => ({
  x, y: Array(x.length).fill(row), text, mode: "lines", line: { width: 0, color: "#1f2933" },
  showlegend: false, hovertemplate: "%{text}<extra></extra>",
});

function layersPanel() {
  const rows = spec.setBy.filter(([column]) => column in signals)
    .map(([column, name]) => [name, signals[column]]);
  if (!rows.length) return [];
  const x = along(signals), names = rows.map(([name]) => name);
  const traces = spec.layers.map((name, layer) => ({
    ...bars(x, rows, layer), name, line: { width: STRIP_PX - 2, color: LAYER_COLOURS[layer] },
  })).filter((each) => each.x.length);
  const text = Array.from(x, (_, i) =>
    rows.map(([name, values]) => `${name}: ${spec.layers[values[i]] ?? "unknown"}`).join("<br>"));
  const px = Math.max(STRIP_PX * rows.length, 19 * traces.length);
  return [{ title: "Set by", px, names, traces: [...traces, wordsAlong(x, names[0], text)] }];
}

function bindingPanel() {
  const rows = Object.entries(ofReplan(binding)).map(([name, values]) => [plain(name), values]);
  if (!rows.length) return [];
  const x = along(ofReplan(predicted)), names = rows.map(([name]) => name);
  const line = { width: STRIP_PX - 6, color: "#d55e00" };
  const text = Array.from(x, (_, i) =>
    rows.filter(([, values]) => values[i]).map(([name]) => name).join("<br>") || "no limit binds");
  const [ends, words] = inSteps(x, text);
  const traces = [{ ...bars(x, rows, 1), name: "Limit binds", line }, wordsAlong(ends, names[0], words)];
  return [{ title: "", px: STRIP_PX * rows.length, names, side: "right", traces }];
}

function stationMarks() {
  const stride = Math.ceil(spec.stations.length / MOST_STATIONS), shapes = [], annotations = [];
  for (const [name, place] of spec.stations.filter((_, i) => i % stride === 0)) {
    const row = trace.position_m.findIndex((m) => Math.abs(m - place) < 10);
    if (state.axis === "time_s" && row < 0) continue;
    const x = state.axis === "time_s" ? trace.time_s[row] : place / 1000;
    const line = { color: "#d5dae0", width: 1 };
    shapes.push({ type: "line", x0: x, x1: x, y0: 0, y1: 1, yref: "paper", layer: "below", line });
    annotations.push({
      x, y: 1, yref: "paper", text: plain(name.length > 22 ? name.slice(0, 21) + "…" : name),
      textangle: -40, xanchor: "left", yanchor: "bottom", showarrow: false,
      font: { size: 10, color: "#5a6673" },
    });
  }
  return { shapes, annotations };
}

function wholeRange() {
  const x = along(trace);
  return [x[0] ?? 0, Math.max(x.at(-1) ?? 1, (x[0] ?? 0) + 1e-3)];
}

function layoutOf(panels) {
  const px = panels.reduce((sum, panel) => sum + panel.px + GAP_PX, -GAP_PX);
  const layout = {
    height: px + TOP_PX + BOTTOM_PX, margin: { l: 78, r: 215, t: TOP_PX, b: BOTTOM_PX, autoexpand: false },
    font: { family: "system-ui, sans-serif", size: 11, color: "#1f2933" },
    hovermode: "x", hoversubplots: "axis", hoverdistance: 200, dragmode: "zoom", uirevision: state.axis,
    ...stationMarks(),
    xaxis: {
      anchor: `y${panels.length}`.replace(/^y1$/, "y"), range: [...state.range ?? wholeRange()],
      title: { text: state.axis === "time_s" ? "Time (s)" : "Distance (km)" },
      showgrid: false, zeroline: false, ticks: "outside", hoverformat: ".2~f",
      showspikes: true, spikemode: "across", spikethickness: 1, spikedash: "solid", spikecolor: "#66727f",
    },
  };
  let top = px;
  panels.forEach((panel, i) => {
    const n = i ? i + 1 : "";
    const axis = {
      domain: [Math.max(top - panel.px, 0) / px, top / px], title: { text: panel.title, standoff: 6 },
      gridcolor: "#edf0f3", zeroline: false, fixedrange: true, exponentformat: "none", ...fitted(panel),
    };
    if (panel.names) {
      Object.assign(axis, {
        type: "category", categoryarray: panel.names, side: panel.side, showgrid: Boolean(panel.side),
        range: [panel.names.length - 0.5, -0.5], tickmode: "linear", dtick: 1,
      });
    }
    layout[`yaxis${n}`] = axis;
    layout[`legend${n}`] = { x: 1.005, y: top / px, yanchor: "top", visible: !panel.side, font: { size: 10 } };
    for (const each of panel.traces) Object.assign(each, { yaxis: `y${n}`, legend: `legend${n}` });
    top -= panel.px + GAP_PX;
  });
  return layout;
}

// Each panel is scaled to what lies within the zoom.
function fitted(panel) {
  if (panel.names) return {};
  const [from, to] = state.range ?? wholeRange();
  let [low, high] = panel.withZero ? [0, 0] : [Infinity, -Infinity];
  for (const { x, y } of panel.traces) {
    for (let i = 0; i < x.length; i++) {
      const seen = (x[i + 1] ?? x[i]) >= from && (x[i - 1] ?? x[i]) <= to;
      if (seen && Number.isFinite(y[i])) [low, high] = [Math.min(low, y[i]), Math.max(high, y[i])];
    }
  }
  const pad = Math.max(0.06 * (high - low), 1e-3 * Math.abs(high), 1e-3);
  return low <= high ? { range: [low - pad, high + pad] } : {};
}

function draw() {
  const onReplans = state.figure === "replans";
  for (const name of ["replans", "signals"]) {
    element(`${name}-section`).hidden = name !== state.figure;
    element(`show-${name}`).setAttribute("aria-pressed", name === state.figure);
  }
  element("stepping").hidden = !onReplans;
  const panels = linePanels(onReplans ? spec.replanPanels : spec.signalPanels, onReplans);
  if (onReplans) panels.splice(4, 0, ...bindingPanel());
  else panels.splice(2, 0, ...layersPanel());
  const layout = layoutOf(panels);
  if (onReplans) markReplan(layout);
  element(state.figure).style.height = `${layout.height}px`; // a responsive plot has none of its own
  const options = { responsive: true, displaylogo: false, doubleClick: false, modeBarButtons: [["toImage", "zoom2d", "pan2d"]] };
  return Plotly.react(element(state.figure), panels.flatMap((panel) => panel.traces), layout, options);
}

function markReplan(layout) {
  const plan = ofReplan(predicted), x = along(plan)[0];
  layout.shapes.push({ type: "line", x0: x, x1: x, y0: 0, y1: 1, yref: "paper", line: { width: 1.5 } });
  element("slider").value = state.replan;
  element("which").textContent =
    `Re-plan ${state.replan + 1} of ${spec.predictions.starts.length}, at ${plan.time_s[0].toFixed(1)} s`;
  const solve = spec.replans[state.replan];
  element("solve").textContent = solve ? `This one: ${solve}.` : "";
}

// Changes that come faster than the drawing are drawn together.
let drawing = Promise.resolve(), queued = false;
function update(changes) {
  Object.assign(state, changes);
  if (queued) return drawing;
  queued = true;
  drawing = drawing.then(() => new Promise((go) => setTimeout(go))).then(async () => {
    queued = false;
    await draw();
    listen(element(state.figure));
  }).catch(fail);
  return drawing;
}

function listen(plot) {
  if (plot.dataset.heard) return;
  plot.dataset.heard = "yes";
  plot.on("plotly_relayout", (change) => {
    if (Object.keys(change).some((key) => key.startsWith("xaxis.range"))) {
      update({ range: [...plot.layout.xaxis.range] });
    }
  });
  plot.on("plotly_hover", ({ xvals }) => {
    const row = Math.max(along(trace).findLastIndex((x) => x <= xvals[0]), 0);
    element("cursor").textContent = state.axis === "time_s"
      ? `${xvals[0].toFixed(1)} s, ${(trace.position_m[row] / 1000).toFixed(2)} km`
      : `${trace.time_s[row].toFixed(0)} s, ${xvals[0].toFixed(3)} km`;
  });
  let opening;
  plot.on("plotly_doubleclick", () => {
    clearTimeout(opening);
    update({ range: null });
  });
  plot.on("plotly_click", ({ points }) => {
    if (!spec.predictions) return;
    const firsts = along(mapped(predicted, (column) => spec.predictions.starts.map((i) => column[i])));
    const replan = Math.max(firsts.findLastIndex((x) => x <= points[0].x), 0);
    clearTimeout(opening);
    opening = setTimeout(() => update({ figure: "replans", replan }), 400); // unless a second click comes
  });
}

function fail(error) {
  element("problem").hidden = false;
  element("problem").textContent = `This browser could not draw the page: ${error}`;
}

async function start() {
  [trace, signals, predicted, binding] = await Promise.all(
    [spec.trace, spec.signals, spec.predictions?.columns, spec.predictions?.binding].map(unpacked));
  if (spec.predictions) {
    element("show-replans").hidden = false;
    element("slider").max = spec.predictions.starts.length - 1;
    element("slider").oninput = (event) => update({ replan: Number(event.target.value) });
  }
  for (const figure of ["replans", "signals"]) element(`show-${figure}`).onclick = () => update({ figure });
  for (const radio of document.getElementsByName("axis")) {
    radio.onchange = () => update({ axis: radio.value, range: null });
  }
  await update({ figure: spec.predictions?.starts.length > 1 ? "replans" : "signals" });
}

const ready = start().catch(fail);
