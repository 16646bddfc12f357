// The axes, legend and notes of curves that grow with the steps, on the canvas.
// They change all through a run, and Plotly takes as long to redraw them as several pictures take.

import { paintLine, plain } from "./ink.js";
import { axisName } from "./scene.js";

const EDGE = 8, LINE = 18, GAP = 4, KEY = 30;  // pixels; a key is the legend's sample of a line
const TICK_ROOM = { x: 70, y: 34 }, PADDING = 0.06, DIGITS = 10;
const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: DIGITS });

export const countsSteps = (axis) => axis?.rangemode === "tozero" && axis.type !== "log";

export function isChart({ layout }, layers) {
  return countsSteps(layout.xaxis) && layers.length > 0
    && layers.every((layer) => layer?.paintable && layer.trace.type === "scatter" && layer.xaxis === "x")
    && (layout.shapes ?? []).every(({ type, xref = "x" }) => type === "line" && xref === "x");
}

// Round numbers from `low` to `high`, at least two and about `most` at most.
function roundNumbers(low, high, most) {
  const rough = (high - low) / most, unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= rough), first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  return count < 2 ? roundNumbers(low, high, 2 * most) : Array.from({ length: count }, (_, at) => (first + at) * step + 0);
}

// Each as its place on the axis and its label. A log axis counts in exponents.
function ticks(axis, [low, high], most) {
  const log = axis.type === "log";
  let values = log ? roundNumbers(10 ** low, 10 ** high, most) : roundNumbers(low, high, most);
  if (log && high - low > 1) {
    const factors = 3 * (high - low) <= 2 * most ? [1, 2, 5] : [1];
    const powers = roundNumbers(low - 1, high, Math.min(high - low + 1, factors.length > 1 ? Infinity : most + 1));
    values = powers.flatMap((power) => factors.map((factor) => factor * 10 ** Math.round(power)));
  }
  const large = Math.max(...values.map(Math.abs)) >= 1e4;
  return values.map((value) => [log ? Math.log10(value) : value, label(value, large)]).filter(([at]) => at >= low && at <= high);
}

function label(value, large) {
  const size = Math.abs(value), rounded = Number(value.toPrecision(DIGITS));
  const text = size && (size < 1e-4 || size >= 1e9) ? rounded.toExponential() : large && size >= 1e3 ? short.format(value) : String(rounded);
  return text.replace("K", "k").replaceAll("-", "−");
}

function padded(axis, [low, high]) {
  if (axis.range) return axis.range;
  const room = PADDING * (high - low > 1e-9 * Math.abs(high) ? high - low : 10 * (Math.abs(high) || 1));
  return [countsSteps(axis) && low === 0 ? 0 : low - room, high + room];
}

export class Chart {
  // `reach` gives the least and greatest number that an axis must show.
  constructor(pen, layout, layers, { width, height, color, fontFamily }, reach) {
    const { colorway, font, xaxis: { gridcolor } } = layout.template.layout;
    Object.assign(this, { layout, colorway, gridcolor, font: { size: font.size, family: fontFamily, color } });
    pen.font = `${font.size}px ${fontFamily}`;
    const widest = (texts) => Math.max(0, ...texts.map((text) => pen.measureText(text).width));

    this.legend = [];
    let x = 4 * LINE, top = EDGE;
    for (const layer of layout.showlegend ? layers.filter(({ trace }) => trace.showlegend !== false) : []) {
      const name = plain(layer.trace.name), length = KEY + widest([name]) + LINE;
      if (this.legend.length && x + length > width + LINE) [x, top] = [4 * LINE, top + LINE];
      this.legend.push({ layer, name, x, y: top + LINE });
      x += length;
    }
    if (this.legend.length) top += 2 * LINE - GAP;

    const axisOf = (id, length) => {
      const axis = layout[axisName(id)] ?? {}, range = padded(axis, reach(id) ?? [0, 1]);
      return { ...axis, range, ticks: ticks(axis, range, Math.max(2, length / TICK_ROOM[id[0]])) };
    };
    const tall = height - top - 2 * LINE - 2 * GAP, margins = { left: EDGE, right: EDGE };
    this.axes = {};
    for (const id of new Set(layers.map((layer) => layer.yaxis))) {
      const axis = (this.axes[id] = axisOf(id, tall));
      // In whole digits' widths, or the curves would shake with the labels.
      margins[axis.side ?? "left"] = LINE + 2 * GAP + 8 * Math.ceil(widest(axis.ticks.map(([, text]) => text)) / 8);
    }
    this.box = [margins.left, top, width - margins.left - margins.right, tall];
    this.axes.x = axisOf("x", this.box[2]);
    this.width = width;
  }

  view({ yaxis }) {
    const [left, top, wide, tall] = this.box, [first, last] = this.axes.x.range, [low, high] = this.axes[yaxis].range;
    return {
      x: (value) => left + wide * (value - first) / (last - first),
      y: (value) => top + tall * (high - value) / (high - low),
      box: this.box,
      font: this.font,
    };
  }

  look({ place }) {
    return { line: { color: this.colorway[place % this.colorway.length] } };
  }

  paint(pen) {
    const [left, top, wide, tall] = this.box, bottom = top + tall, { x: across, ...uprights } = this.axes;
    const write = (text, x, y, textAlign, colour = this.font.color) => {
      Object.assign(pen, { textAlign, fillStyle: colour }).fillText(text, x, y);
    };
    const grid = (...rectangle) => Object.assign(pen, { fillStyle: this.gridcolor }).fillRect(...rectangle.map(Math.round));
    Object.assign(pen, { font: `${this.font.size}px ${this.font.family}`, textBaseline: "middle" });

    for (const [yaxis, axis] of Object.entries(uprights)) {
      const view = this.view({ yaxis }), right = axis.side === "right";
      for (const [at, text] of axis.ticks) {
        if (axis.showgrid !== false) grid(left, view.y(at), wide, 1);
        write(text, right ? left + wide + GAP / 2 : left - GAP / 2, view.y(at), right ? "left" : "right", axis.color);
      }
      pen.save();
      pen.translate(right ? this.width - LINE / 2 : LINE / 2, top + tall / 2);
      pen.rotate(-Math.PI / 2);
      write(plain(axis.title?.text), 0, 0, "center", axis.color);
      pen.restore();
    }
    const view = this.view({ yaxis: Object.keys(uprights)[0] });
    for (const [at, text] of across.ticks) {
      grid(view.x(at), top, 1, tall);
      if (view.x(at) < this.width - LINE) write(text, view.x(at), bottom + LINE / 2 + GAP / 2, "center");
    }
    write(plain(across.title?.text), left + wide / 2, bottom + 1.5 * LINE + 1.5 * GAP, "center");

    for (const { layer, name, x, y } of this.legend) {
      paintLine(pen, { ...this.look(layer).line, ...layer.trace.line }, x, y, x + KEY, y);
      write(name, x + KEY + GAP, y, "left");
    }
    const upright = (at, yref) => (yref === "paper" ? bottom - at * tall : view.y(at));
    for (const { x0, x1, y0, y1, yref, line } of this.layout.shapes ?? []) {
      paintLine(pen, line, view.x(x0), upright(y0, yref), view.x(x1), upright(y1, yref));
    }
    for (const { text, x, y, yref } of this.layout.annotations ?? []) {
      const start = Math.min(view.x(x) + GAP, left + wide - pen.measureText(plain(text)).width);
      write(plain(text), start, upright(y, yref) + LINE / 2, "left");
    }
  }
}
