// One figure. At rest it is Plotly's own. While it moves, a canvas takes the data, and a growing curve's axes too.

import { Chart, countsSteps, isChart } from "./chart.js";
import { paint } from "./ink.js";
import { axisName, bounds, glide, readFigure, readLayers, standIn, startGlides } from "./scene.js";

const CONFIG = { displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] };
const GLIDE_MILLISECONDS = 450;  // after which under 1% of the way is left
const FILM_MILLISECONDS = 100;
const REST_MILLISECONDS = 400;
const HEADROOM = 0.4;
const FEWEST_STEPS = 20, STEPS_GROWTH = 3;  // of an axis that counts steps
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)"), touch = matchMedia("(pointer: coarse)");

export class Panel {
  constructor(name, onClick) {
    this.onClick = onClick;
    this.element = Object.assign(document.createElement("figure"), { className: "board-panel" });
    this.element.dataset.panel = name;
    this.element.innerHTML = `<figcaption></figcaption>
      <div class="board-stage"><canvas class="board-ink"></canvas><div class="board-plot"></div><canvas class="board-lights"></canvas></div>
      <div class="board-player" hidden><button></button><input type="range" aria-label="Frame"><span></span></div>`;
    [this.caption, this.stage, this.player] = this.element.children;
    [this.ink, this.plot, this.lights] = this.stage.children;
    [this.button, this.slider, this.frameName] = this.player.children;
    Object.assign(this, { layers: [], inked: [], reaches: {}, frame: 0, playing: !reducedMotion.matches, glidesUntil: 0, changedAt: 0 });
    this.button.onclick = () => { this.playing = !this.playing; this.turnTo(this.frame); };
    this.slider.oninput = () => { this.playing = false; this.turnTo(Number(this.slider.value)); };
    // Only Plotly can zoom, so it has the axes while the mouse is there.
    this.stage.onpointerenter = this.stage.onpointerleave = ({ type, pointerType }) => {
      this.hovered = type === "pointerenter" && pointerType !== "touch";
      if (this.moving) this.draw();
    };
    this.resizing = new ResizeObserver(() => this.measure());
    this.resizing.observe(this.stage);
  }

  // The slow half of showing a figure. It returns the quick half, so that all panels change at one instant.
  async prepare({ title, figure: sent }, revision, moving) {
    if (this.caption.textContent !== title) this.caption.textContent = this.caption.title = title;
    const figure = readFigure(sent, this.figure), frame = this.frame % (figure.frames.length || 1);
    if (figure === this.figure && revision === this.revision) return () => {};
    const layers = await readLayers(figure.frames[frame]?.data ?? figure.data, figure.layout, this.layers);
    return () => {
      const anew = revision !== this.revision;
      if (anew) {
        window.Plotly.purge(this.plot);  // or margins of the old figure linger
        Object.assign(this, { layers: [], reaches: {}, plotted: null });
      }
      Object.assign(this, { revision, figure, frame });
      this.take(layers, moving && !anew);
    };
  }

  // Another of the figure's own frames, as of a video.
  async turnTo(frame) {
    const figure = this.figure;
    this.changedAt = performance.now();
    const layers = await readLayers(figure.frames[frame].data, figure.layout, this.layers);
    if (figure !== this.figure) return;
    if (frame < this.frame) this.layers = [];  // no gliding back to the start
    this.frame = frame;
    this.take(layers, true);
  }

  take(layers, moving) {
    const now = performance.now(), { frames } = this.figure;
    const glides = !reducedMotion.matches && startGlides(layers, this.layers);
    if (!this.glidesUntil) this.paintedAt = now - 16;
    Object.assign(this, { layers, moving: moving || glides, changedAt: now, glidesUntil: glides ? now + GLIDE_MILLISECONDS : 0 });
    if (this.player.hidden !== !frames.length) this.player.hidden = !frames.length;
    if (frames.length) {
      Object.assign(this.slider, { max: frames.length - 1, value: this.frame });
      this.frameName.textContent = frames[this.frame].name;
      this.button.textContent = this.playing ? "❚❚ Hold" : "▶ Play";
    }
    this.draw();
  }

  // Also called now and then, since a change of theme sends no event.
  measure() {
    const { color, fontFamily } = getComputedStyle(this.stage);
    const look = { width: this.stage.clientWidth, height: this.stage.clientHeight, color, fontFamily };
    if (JSON.stringify(look) === JSON.stringify(this.look)) return;
    this.look = look;
    for (const canvas of [this.ink, this.lights]) {
      const density = Math.min(devicePixelRatio, 2);
      Object.assign(canvas, { width: look.width * density, height: look.height * density }).getContext("2d").scale(density, density);
    }
    if (this.figure) this.draw();
  }

  draw() {
    if (!this.look) return this.measure();
    if (!this.look.width) return;
    // The canvas lies under Plotly's drawing, so it can take only the traces that come first.
    const end = this.layers.findIndex((layer) => !layer?.paintable);
    this.inked = this.moving ? this.layers.slice(0, end < 0 ? undefined : end) : [];
    const charted = this.moving && !this.hovered && !this.altered && isChart(this.figure, this.layers);
    this.chart = charted ? new Chart(this.ink.getContext("2d"), this.figure.layout, this.layers, this.look, (id) => this.reach(id)) : null;
    this.plot.classList.toggle("out-of-date", charted);
    if (!charted) this.replot();
    this.paint();
  }

  // Whether the viewer has zoomed in, or hidden a trace.
  get altered() {
    return this.plot.data?.some((trace) => trace.visible === "legendonly")
      || ["xaxis", "yaxis"].some((name) => this.plot._fullLayout?.[name].autorange === false && !this.figure.layout[name]?.range);
  }

  replot() {
    const { width, height, color, fontFamily } = this.look;
    const own = this.figure.frames[this.frame]?.data ?? this.figure.data;
    const data = [...this.inked.map(standIn), ...own.slice(this.inked.length), ...this.corners()];
    const layout = {
      showlegend: own.filter((trace) => trace.type === "scatter" && trace.showlegend !== false).length > 1 || undefined,
      ...this.figure.layout, width, height,
      // A placeholder's axes must not count as the viewer's zoom when the real figure replaces it.
      uirevision: own.length ? this.revision : false,
      font: { ...this.figure.layout.font, color, family: fontFamily },
      modebar: { bgcolor: "rgba(0,0,0,0)", color: "#8A8F98", activecolor: color },
      ...(touch.matches && { dragmode: false }),  // a swipe scrolls the page
    };
    const plotted = JSON.stringify({ data, layout, config: { ...CONFIG, displayModeBar: !touch.matches && "hover" } });
    if (plotted !== this.plotted) {
      const first = !this.plot.data;
      window.Plotly.react(this.plot, JSON.parse(this.plotted = plotted));  // a copy, since Plotly writes to it
      if (first) {
        this.plot.on("plotly_click", ({ points }) => this.onClick(points[0]?.customdata));
        this.plot.on("plotly_afterplot", () => this.paint());
      }
    }
  }

  // Unseen points that hold automatic axes open. They leave room to grow, since each change costs a Plotly drawing.
  corners() {
    const subplots = new Map(this.inked.filter((layer) => !layer.cell).map(({ xaxis, yaxis }) => [xaxis + yaxis, { xaxis, yaxis }]));
    if (!subplots.size) this.reaches = {};
    const ends = (id) => this.reach(id)?.map((end) => (this.figure.layout[axisName(id)]?.type === "log" ? 10 ** end : end)) ?? [null, null];
    return [...subplots.values()].map((axes) => ({
      type: "scatter", mode: "markers", opacity: 0, showlegend: false, hoverinfo: "skip",
      ...axes, x: ends(axes.xaxis), y: ends(axes.yaxis),
    }));
  }

  // The least and the greatest of the layers' numbers on this axis, with room to grow; null if there are none.
  reach(id) {
    const axis = this.figure.layout[axisName(id)] ?? {}, side = id[0], log = axis.type === "log";
    if (axis.range) return axis.range;
    const ends = this.inked.filter((layer) => !layer.cell && layer[`${side}axis`] === id).flatMap((layer) => bounds(layer[side]));
    const [low, high] = bounds(axis.rangemode === "tozero" && !log ? [0, ...ends] : ends);
    if (low > high) return null;
    let [from, to] = this.reaches[id] ?? [low, high];
    if (side === "x" && countsSteps(axis)) {
      return (this.reaches[id] = [low, high < to ? to : Math.max(FEWEST_STEPS, STEPS_GROWTH * high)]);
    }
    if (high - low < (to - from) / 3) [from, to] = [low, high];
    if (low < from) from = Math.max(low - HEADROOM * (high - low), low >= 0 && !log ? 0 : -Infinity);
    if (high > to) to = high + HEADROOM * (high - low);
    return (this.reaches[id] = [from, to]);
  }

  // From a layer's numbers to pixels, as the axes are laid out; null if the layer is hidden.
  view(layer) {
    if (this.chart) return this.chart.view(layer);
    const layout = this.plot._fullLayout, x = layout?.[axisName(layer.xaxis)], y = layout?.[axisName(layer.yaxis)];
    if (!x?._length || !y?._length || this.plot._fullData[layer.place]?.visible === "legendonly") return null;
    return {
      x: (value) => x._offset + x._b + x._m * value,
      y: (value) => y._offset + y._b + y._m * value,
      box: [x._offset, y._offset, x._length, y._length],
      font: layout.font,
    };
  }

  paint() {
    const now = performance.now(), pen = this.ink.getContext("2d");
    if (this.glidesUntil) glide(this.layers, now > this.glidesUntil ? 1 : 1 - 0.01 ** ((now - this.paintedAt) / GLIDE_MILLISECONDS));
    if (now > this.glidesUntil) this.glidesUntil = 0;
    this.paintedAt = now;
    if (this.inked.length || this.stained) pen.clearRect(0, 0, this.look.width, this.look.height);
    this.stained = this.inked.length > 0;
    this.chart?.paint(pen);
    // As in Plotly, pictures lie under lines and points.
    for (const layer of this.inked.toSorted((a, b) => !a.cell - !b.cell)) {
      const view = this.view(layer);
      if (view) paint(pen, layer, view, this.chart?.look(layer) ?? this.plot._fullData[layer.place]);
    }
    this.element.dispatchEvent(new CustomEvent("painted", { bubbles: true, detail: this }));
  }

  get filming() {
    return this.playing && this.figure?.frames.length > 0;
  }

  settled(now) {
    return this.moving && !this.filming && !this.glidesUntil && now - this.changedAt > REST_MILLISECONDS;
  }

  rest() {
    this.moving = false;
    this.draw();
  }

  // `busy` says that more figures are on their way.
  tick(now, busy) {
    if (this.filming && now - this.changedAt >= FILM_MILLISECONDS) return this.turnTo((this.frame + 1) % this.figure.frames.length);
    // While figures stream in, each brings its own painting.
    if (this.glidesUntil && now - this.paintedAt > (busy && this.paintedAt - this.changedAt < 20 ? 40 : 25)) this.paint();
  }

  remove() {
    this.resizing.disconnect();
    window.Plotly.purge(this.plot);
    this.element.remove();
  }
}
