// Painting layers on a canvas, in a tenth of the time that Plotly takes. The axes are Plotly's, or chart.js's.

const DASHES = { dot: [1, 1], dash: [3, 3], dashdot: [3, 1, 1, 1], longdash: [5, 5] };
const CROSS = [[1, 1], [3, 1], [3, -1], [1, -1], [1, -3], [-1, -3], [-1, -1], [-3, -1], [-3, 1], [-1, 1], [-1, 3], [1, 3]];
const VACANT = "rgba(138,143,152,0.35)";

// Corners, for a radius of 1.
export const SYMBOLS = {
  circle: null,
  square: [[1, 1], [1, -1], [-1, -1], [-1, 1]],
  diamond: [[1.3, 0], [0, 1.3], [-1.3, 0], [0, -1.3]],
  "triangle-up": [[-1.15, 0.5], [1.15, 0.5], [0, -1]],
  cross: CROSS.map(([x, y]) => [0.4 * x, 0.4 * y]),
  x: CROSS.map(([x, y]) => [0.283 * (x - y), 0.283 * (x + y)]),
  star: Array.from({ length: 10 }, (_, at) => [Math.sin, (turn) => -Math.cos(turn)].map((along) => along(at * Math.PI / 5) * (at % 2 ? 0.55 : 1.4))),
};

// `view` has x and y, from a layer's numbers to pixels, and the box of its axes.
export function clipTo(pen, view) {
  pen.beginPath();
  pen.rect(...view.box);
  pen.clip();
}

export function tracePath(pen, { shown }, view, first = 0, end = shown.x.length) {
  for (let at = first, joined = false; at < end; at++) {
    const x = view.x(shown.x[at]), y = view.y(shown.y[at]), present = Number.isFinite(x + y);
    if (present) joined ? pen.lineTo(x, y) : pen.moveTo(x, y);
    joined = present;
  }
}

// A rectangle in pixels, with a positive width and height.
export function rectangle(view, x, y, [width, height]) {
  const [left, right, top, bottom] = [view.x(x), view.x(x + width), view.y(y), view.y(y + height)];
  return [Math.min(left, right), Math.min(top, bottom), Math.abs(right - left), Math.abs(bottom - top)];
}

function stroke(pen, { color, width = 2, dash }) {
  Object.assign(pen, { strokeStyle: color, lineWidth: width, lineJoin: "bevel" });
  pen.setLineDash((DASHES[dash] ?? []).map((length) => length * Math.max(width, 3)));
  if (width) pen.stroke();
  pen.setLineDash([]);
}

export function paintLine(pen, line, x0, y0, x1, y1) {
  pen.beginPath();
  pen.moveTo(x0, y0);
  pen.lineTo(x1, y1);
  stroke(pen, line);
}

// `look` is the trace with Plotly's defaults filled in.
function paintScatter(pen, layer, view, look) {
  const { trace, shown, sizes } = layer, mode = trace.mode ?? "lines";
  const colour = trace.line?.color ?? look.line?.color ?? look.marker?.color;
  pen.globalAlpha = trace.opacity ?? 1;
  if (mode.includes("lines") || trace.fill === "toself") {
    pen.beginPath();
    tracePath(pen, layer, view);
    if (trace.fill === "toself") Object.assign(pen, { fillStyle: look.fillcolor }).fill();
    if (mode.includes("lines")) stroke(pen, { ...trace.line, color: colour });
  }
  if (mode.includes("markers")) {
    const { symbol = "circle", size = 6, opacity = 1, line } = trace.marker ?? {};
    const corners = SYMBOLS[symbol.replace("-open", "")], open = symbol.endsWith("-open");
    const fill = look.marker?.color ?? colour, edge = line?.width ?? Number(open);
    Object.assign(pen, { fillStyle: fill, strokeStyle: open ? fill : line?.color ?? "#444", lineWidth: edge });
    pen.globalAlpha *= opacity;
    for (let at = 0; at < shown.x.length; at++) {
      const x = view.x(shown.x[at]), y = view.y(shown.y[at]), radius = (sizes?.[at] ?? size) / 2;
      if (!Number.isFinite(x + y) || !radius) continue;
      pen.beginPath();
      if (corners) corners.forEach(([across, down]) => pen.lineTo(x + radius * across, y + radius * down));
      else pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.closePath();
      if (!open) pen.fill();
      if (edge) pen.stroke();
    }
  }
  if (mode.includes("text") && Array.isArray(trace.text)) {
    const [down, across] = (trace.textposition ?? "middle center").split(" "), font = look.textfont ?? view.font;
    pen.font = `${font.size}px ${font.family}`;
    pen.fillStyle = font.color;
    pen.textAlign = { left: "right", right: "left" }[across] ?? "center";
    pen.textBaseline = { top: "bottom", bottom: "top" }[down] ?? "middle";
    trace.text.forEach((text, at) => pen.fillText(plain(text), view.x(shown.x[at]), view.y(shown.y[at])));
  }
}

export const plain = (text) => String(text ?? "").replace(/<[^>]*>/g, "").replace(/&(lt|gt|#123|amp);/g, (_, name) => ({ lt: "<", gt: ">", "#123": "{", amp: "&" })[name]);

const palettes = new Map();

// 256 colours along a colour scale, as 32-bit pixels.
function palette(scale) {
  const key = JSON.stringify(scale);
  if (!palettes.has(key)) {
    const pen = new OffscreenCanvas(256, 1).getContext("2d"), ramp = pen.createLinearGradient(0.5, 0, 255.5, 0);
    for (const [at, colour] of scale) ramp.addColorStop(at, colour);
    pen.fillStyle = ramp;
    pen.fillRect(0, 0, 256, 1);
    palettes.set(key, new Uint32Array(pen.getImageData(0, 0, 256, 1).data.buffer));
  }
  return palettes.get(key);
}

function heatPicture(layer, { colorscale, reversescale, zmin, zmax }) {
  const { z, width, height } = layer;
  const colours = palette(colorscale), pixels = new ImageData(width, height), words = new Uint32Array(pixels.data.buffer);
  const [zero, rate] = reversescale ? [zmax, 255 / (zmin - zmax)] : [zmin, 255 / (zmax - zmin)];
  for (let at = 0; at < z.length; at++) {
    if (z[at] === z[at]) words[at] = colours[Math.max(0, Math.min(255, Math.round((z[at] - zero) * rate) || 0))];
  }
  // The layer before it hands its canvas on, since making one takes longer than filling it.
  if (layer.canvas?.width !== width || layer.canvas.height !== height) layer.canvas = new OffscreenCanvas(width, height);
  layer.canvas.getContext("2d").putImageData(pixels, 0, 0);
  return layer.canvas;
}

// Draws the cell that belongs at `mark` with its first corner at x and y.
export function paintCell(pen, layer, view, mark, x, y) {
  const { picture, across, down, cell } = layer;
  const perX = picture.width / (across[1] - across[0]), perY = picture.height / (down[1] - down[0]);
  const source = [(layer.x[mark] - across[0]) * perX, (layer.y[mark] - down[0]) * perY, cell[0] * perX, cell[1] * perY];
  pen.drawImage(picture, ...source, ...rectangle(view, x, y, cell));
}

function paintRaster(pen, layer, view, look) {
  const { across, down, shown, cell, trace } = layer;
  layer.picture ??= heatPicture(layer, look);
  pen.imageSmoothingEnabled = trace.zsmooth === "fast";
  pen.globalAlpha = trace.opacity ?? 1;
  // An axis may run either way, which drawImage alone would not follow.
  const [left, top] = [view.x(across[0]), view.y(down[0])];
  pen.save();
  pen.transform(view.x(across[1]) - left, 0, 0, view.y(down[1]) - top, left, top);
  pen.drawImage(layer.picture, 0, 0, 1, 1);
  pen.restore();
  if (shown.x === layer.x) return;
  const away = (at) => Math.abs(view.x(shown.x[at]) - view.x(layer.x[at])) + Math.abs(view.y(shown.y[at]) - view.y(layer.y[at])) > 0.5;
  const travelling = [...layer.x.keys()].filter(away);
  pen.fillStyle = VACANT;
  for (const mark of travelling) {
    const home = rectangle(view, layer.x[mark], layer.y[mark], cell);
    pen.clearRect(...home);
    if (trace.type === "image") pen.fillRect(...home);
  }
  for (const mark of travelling) paintCell(pen, layer, view, mark, shown.x[mark], shown.y[mark]);
}

export function paint(pen, layer, view, look) {
  pen.save();
  clipTo(pen, view);
  (layer.cell ? paintRaster : paintScatter)(pen, layer, view, look);
  pen.restore();
}
