// A grid of Plotly figures that update in place. st.plotly_chart rebuilds a chart whenever its data
// changes, which flickers and loses the zoom.

const CONFIG = { displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] };
const FRAME_MILLISECONDS = 100;

function loadPlotly() {
  window.corrcorePlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: "vendor/plotly.min.js" });
    script.onload = () => resolve(window.Plotly);
    script.onerror = (error) => { window.corrcorePlotly = null; reject(error); };
    document.head.append(script);
  });
  return window.corrcorePlotly;
}

class Panel {
  constructor(Plotly, name, onClick) {
    this.Plotly = Plotly;
    this.onClick = onClick;
    this.element = Object.assign(document.createElement("figure"), { className: "board-panel" });
    this.element.dataset.panel = name;
    this.element.innerHTML = `<figcaption></figcaption><div class="board-plot"></div>
      <div class="board-player" hidden><button></button><input type="range" aria-label="Frame"><span></span></div>`;
    [this.caption, this.plot, this.player] = this.element.children;
    [this.button, this.slider, this.frameName] = this.player.children;
    this.frame = 0;
    this.playing = true;
    this.button.onclick = () => { this.playing = !this.playing; this.draw(); };
    this.slider.oninput = () => { this.playing = false; this.frame = Number(this.slider.value); this.draw(); };
    this.resizing = new ResizeObserver(() => this.redrawIfRestyled());
    this.resizing.observe(this.plot);
  }

  show({ title, figure }, revision) {
    this.caption.textContent = this.caption.title = title;
    if (figure === null || (figure === this.source && revision === this.revision)) return;
    if (revision !== this.revision) this.Plotly.purge(this.plot);  // or margins of the old figure linger
    Object.assign(this, { source: figure, revision, figure: JSON.parse(figure) });
    this.draw();
  }

  look() {
    return { width: this.plot.clientWidth, height: this.plot.clientHeight, color: getComputedStyle(this.plot).color };
  }

  redrawIfRestyled() {
    if (this.figure && JSON.stringify(this.look()) !== this.drawnLook) this.draw();
  }

  draw() {
    const frames = this.figure.frames ?? [];
    this.player.hidden = !frames.length;
    if (frames.length) {
      this.frame %= frames.length;
      Object.assign(this.slider, { max: frames.length - 1, value: this.frame });
      this.frameName.textContent = frames[this.frame].name;
      this.button.textContent = this.playing ? "❚❚ Hold" : "▶ Play";
    }
    const look = this.look();
    if (!look.width) return;
    this.drawnLook = JSON.stringify(look);
    // Plotly writes the zoom into the layout that it is given, so it gets a copy.
    const layout = structuredClone(this.figure.layout);
    // A placeholder's axes must not count as the viewer's zoom when the real figure replaces it.
    const uirevision = this.figure.data.length ? this.revision : false;
    Object.assign(layout, { width: look.width, height: look.height, uirevision });
    layout.font = { ...layout.font, color: look.color, family: getComputedStyle(this.plot).fontFamily };
    layout.modebar = { bgcolor: "rgba(0,0,0,0)", color: "#8A8F98", activecolor: look.color };
    const first = !this.plot.data;
    this.Plotly.react(this.plot, frames[this.frame]?.data ?? this.figure.data, layout, CONFIG);
    if (first) this.plot.on("plotly_click", ({ points }) => this.onClick(points[0]?.customdata));
  }

  tick() {
    if (this.playing && this.figure?.frames?.length && !document.hidden) {
      this.frame += 1;
      this.draw();
    } else {
      this.redrawIfRestyled();  // a change of theme sends no event
    }
  }

  remove() {
    this.resizing.disconnect();
    this.Plotly.purge(this.plot);
    this.element.remove();
  }
}

class Board {
  constructor(element) {
    this.element = element;
    this.panels = new Map();
    const timer = setInterval(() => {
      if (element.isConnected) return this.panels.forEach((panel) => panel.tick());
      clearInterval(timer);
      this.panels.forEach((panel) => panel.remove());
      element.board = null;
    }, FRAME_MILLISECONDS);
  }

  // Only the newest data is drawn, so a slow computer skips updates rather than falling behind.
  async show(data, report) {
    Object.assign(this, { pending: data, report });
    const Plotly = await loadPlotly();
    await new Promise((resolve) => setTimeout(resolve));
    if (this.pending !== data) return;
    const names = data.panels.map((panel) => panel.name);
    for (const [name, panel] of this.panels) {
      if (!names.includes(name)) { panel.remove(); this.panels.delete(name); }
    }
    const onClick = (value) => this.pending.clickable && value != null && this.report("clicked", value);
    names.forEach((name, place) => {
      if (!this.panels.has(name)) this.panels.set(name, new Panel(Plotly, name, onClick));
      const { element } = this.panels.get(name);
      Object.assign(element.style, { order: place, gridColumn: `span ${data.panels[place].columns}`, gridRow: `span ${data.panels[place].rows}` });
      if (!element.parentNode) this.element.append(element);
    });
    data.panels.forEach((panel) => this.panels.get(panel.name).show(panel, data.revision));
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const element = parentElement.querySelector(".board");
  element.board ??= new Board(element);
  element.board.show(data, setTriggerValue);
}
