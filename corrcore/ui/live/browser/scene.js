// A Plotly figure read into layers: plain numbers that can be painted, glided and pointed at.
// Which item each mark stands for comes from the trace's `meta`; see drawing/marks.py.

import { SYMBOLS } from "./ink.js";

const ARRAYS = {
  i1: Int8Array, u1: Uint8Array, i2: Int16Array, u2: Uint16Array,
  i4: Int32Array, u4: Uint32Array, f4: Float32Array, f8: Float64Array,
};

function decoded(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

// Plotly sends a NumPy array as bytes. Returns null for anything but numbers.
function numbers(sent) {
  if (sent?.bdata !== undefined) return new ARRAYS[sent.dtype](decoded(sent.bdata).buffer);
  if (!Array.isArray(sent)) return null;
  const flat = sent.flat();
  return flat.some((value) => typeof value === "string") ? null : Float64Array.from(flat, (value) => value ?? NaN);
}

export function bounds(values) {
  let low = Infinity, high = -Infinity;
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return [low, high];
}

export const axisName = (id) => `${id[0]}axis${id.slice(1)}`;

function scatter(trace, layout, { xaxis, yaxis }) {
  const linear = (values, id) => layout[axisName(id)]?.type === "log" ? values && new Float64Array(values).map(Math.log10) : values;
  const x = linear(numbers(trace.x), xaxis), y = linear(numbers(trace.y), yaxis);
  if (!x || !y) return null;
  const { marker = {}, line = {} } = trace;
  const paintable = !trace.error_x && !trace.error_y && !trace.stackgroup && !trace.texttemplate
    && ["toself", "none", undefined].includes(trace.fill) && ["linear", undefined].includes(line.shape)
    && [marker.color, marker.opacity, marker.line?.color, marker.line?.width, trace.textposition, trace.textfont?.color]
      .every((value) => typeof value !== "object")
    && (marker.symbol === undefined || (typeof marker.symbol === "string" && marker.symbol.replace("-open", "") in SYMBOLS));
  const count = trace.meta?.marks?.[0].numbers.length;
  const per = count ? Math.floor(x.length / count) : 1;
  return { x, y, per, sizes: numbers(marker.size), paintable, role: `${per} ${trace.mode}` };
}

// The outer edges of `count` cells, or null where they are not evenly spaced.
function edges(trace, side, count) {
  let first = trace[`${side}0`] ?? 0, step = trace[`d${side}`] ?? 1;
  if (trace[side] !== undefined) {
    const centres = numbers(trace[side]);
    if (centres?.length !== count) return null;
    [first, step] = [centres[0], count > 1 ? centres[1] - centres[0] : 1];
    if (centres.some((centre, at) => Math.abs(centre - first - at * step) > Math.abs(step) / 100)) return null;
  }
  return [first - step / 2, first + (count - 0.5) * step];
}

// A picture whose marks are a grid of cells. Each cell's x and y are those of its first corner.
function raster(trace, width, height) {
  const across = edges(trace, "x", width), down = edges(trace, "y", height);
  if (!across || !down) return null;
  const { cells, marks: [first] = [] } = trace.meta ?? {};
  const count = first?.numbers.length ?? 0, columns = cells?.columns ?? (first?.along === "x" ? count : 1);
  const cell = cells ? [cells.width, cells.height]
    : [(across[1] - across[0]) / columns, (down[1] - down[0]) * columns / count];
  const x = Float64Array.from({ length: count }, (_, at) => across[0] + (at % columns) * cell[0]);
  const y = Float64Array.from({ length: count }, (_, at) => down[0] + Math.floor(at / columns) * cell[1]);
  return { across, down, width, height, cell, x, y, per: 1, movable: new Set(cells?.movable) };
}

function heatmap(trace, earlier) {
  if (earlier?.trace === trace) return earlier;  // with its picture
  const z = numbers(trace.z);
  if (!z?.length) return null;
  const height = trace.z.shape ? parseInt(trace.z.shape) : trace.z.length;
  const layer = raster(trace, z.length / height, height);
  const paintable = !trace.texttemplate && !trace.zsmooth && !trace.coloraxis && !trace.transpose;
  return layer && { ...layer, z, paintable, canvas: earlier?.canvas };
}

async function image(trace, earlier) {
  if (!trace.source?.startsWith("data:")) return null;
  // A bitmap is decoded once and off this thread, unlike an <img>.
  const picture = earlier?.trace.source === trace.source ? earlier.picture
    : await createImageBitmap(new Blob([decoded(trace.source.slice(trace.source.indexOf(",") + 1))]));
  return { ...raster(trace, picture.width, picture.height), picture, paintable: true };
}

// A figure comes as several texts of JSON: see drawing/streaming.py. What has not changed stays the same object.
export function readFigure(sent, earlier) {
  const read = (name) => (sent[name] === earlier?.sent[name] ? earlier[name] : JSON.parse(sent[name]));
  const data = sent.data.map((text, place) => (text === earlier?.sent.data[place] ? earlier.data[place] : JSON.parse(text)));
  const figure = { sent, data, layout: read("layout"), frames: read("frames") };
  const same = earlier && figure.layout === earlier.layout && figure.frames === earlier.frames
    && data.length === earlier.data.length && data.every((trace, place) => trace === earlier.data[place]);
  return same ? earlier : figure;
}

// One layer for each trace, or null for a trace that only Plotly understands.
export function readLayers(traces, layout, earlier = []) {
  return Promise.all(traces.map(async (trace, place) => {
    const axes = { xaxis: trace.xaxis ?? "x", yaxis: trace.yaxis ?? "y" };
    const types = Object.values(axes).map((id) => layout[axisName(id)]?.type ?? "linear");
    if (types.some((type) => type !== "linear" && (type !== "log" || trace.type !== "scatter"))) return null;
    const layer = trace.type === "scatter" ? scatter(trace, layout, axes)
      : trace.type === "heatmap" ? heatmap(trace, earlier[place])
      : trace.type === "image" ? await image(trace, earlier[place]) : null;
    if (!layer) return null;
    const marks = trace.meta?.marks ?? [];
    const role = `${axes.xaxis} ${axes.yaxis} ${marks[0]?.kind} ${layer.role ?? place}`;
    // x and y are where the marks belong, and `shown` is where they are on their way there.
    return { ...layer, ...axes, trace, place, marks, role, shown: { x: layer.x, y: layer.y } };
  }));
}

// An item may have several marks in one role, which are told apart by their order.
function eachMark(layers, visit) {
  const roles = new Map();
  for (const layer of layers) {
    if (!layer?.marks.length) continue;
    if (!roles.has(layer.role)) roles.set(layer.role, []);
    const uses = roles.get(layer.role);
    layer.marks[0].numbers.forEach((number, mark) => {
      if (number >= 0) visit(layer, number, (uses[number] = (uses[number] ?? -1) + 1), mark * layer.per);
    });
  }
}

// Starts each mark where the same item's mark was last shown. Says whether any has a way to go.
export function startGlides(layers, earlier) {
  const places = {};
  eachMark(earlier, (layer, number, use, first) => { ((places[layer.role] ??= [])[use] ??= [])[number] = [layer.shown, first]; });
  let any = false;
  eachMark(layers, (layer, number, use, first) => {
    const [from, start] = places[layer.role]?.[use]?.[number] ?? [];
    for (let point = 0; from && point < layer.per; point++) {
      const x = from.x[start + point], y = from.y[start + point], at = first + point;
      if (!(Math.abs(x - layer.x[at]) + Math.abs(y - layer.y[at]) > 0)) continue;
      if (layer.shown.x === layer.x) layer.shown = { x: Float64Array.from(layer.x), y: Float64Array.from(layer.y) };
      [layer.shown.x[at], layer.shown.y[at], any] = [x, y, true];
    }
  });
  return any;
}

// Moves every mark this share of the rest of its way.
export function glide(layers, share) {
  for (const layer of layers) {
    if (!layer || layer.shown.x === layer.x) continue;
    if (share >= 1) layer.shown = { x: layer.x, y: layer.y };
    else for (const side of "xy") layer[side].forEach((goal, at) => { layer.shown[side][at] += share * (goal - layer.shown[side][at]); });
  }
}

// A trace with no data, which gives Plotly the same legend, colour bar and axes as the layer's own.
export function standIn({ trace, across, down, sizes, z }) {
  const { meta, text, customdata, hovertext, hovertemplate, source, ids, ...rest } = trace;
  const quiet = { ...rest, hoverinfo: "skip" };
  if (trace.type === "scatter") {
    const mode = trace.mode?.replace("lines+markers", trace.marker ? "lines+markers" : "lines");
    return { ...quiet, x: [null], y: [null], mode, marker: { ...trace.marker, ...(sizes && { size: 8 }) } };
  }
  if (trace.type === "heatmap") {
    const [low, high] = trace.zmin === undefined || trace.zmax === undefined ? bounds(z) : [trace.zmin, trace.zmax];
    return { ...quiet, z: [[low]], x: across, y: down, zmin: low, zmax: high, opacity: 0 };
  }
  const [dx, dy] = [across[1] - across[0], down[1] - down[0]];
  return { ...quiet, z: [[[0, 0, 0, 0]]], colormodel: "rgba", x0: across[0] + dx / 2, y0: down[0] + dy / 2, dx, dy, opacity: 0 };
}
