// A grid of figures that update in place. st.plotly_chart rebuilds a chart whenever its data changes,
// which flickers and loses the zoom.

import { Panel } from "./panel.js";
import { Pointing } from "./pointing.js";

const CHECK_MILLISECONDS = 250;

function loadPlotly() {
  window.corrcorePlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: new URL("../vendor/plotly.min.js", import.meta.url) });
    script.onload = () => resolve(window.Plotly);
    script.onerror = (error) => { window.corrcorePlotly = null; reject(error); };
    document.head.append(script);
  });
  return window.corrcorePlotly;
}

export class Board {
  // `onCheck` is called a few times a second, and `onGone` once the element has left the page.
  constructor(element, { onCheck = () => {}, onGone = () => {} } = {}) {
    Object.assign(this, { element, panels: new Map(), busy: false, onPlotClick: () => {}, drawing: Promise.resolve() });
    this.pointing = new Pointing(this);
    const timer = setInterval(() => {
      if (element.isConnected) {
        this.panels.forEach((panel) => panel.measure());
        return onCheck();
      }
      clearInterval(timer);
      this.panels.forEach((panel) => panel.remove());
      this.panels.clear();
      element.board = null;
      onGone();
    }, CHECK_MILLISECONDS);
  }

  // Only the newest figures are drawn, so a slow computer skips some rather than falling behind.
  // `alongside` changes whatever else must change at the same instant.
  show(content, moving = false, alongside = () => {}) {
    this.newest = content;
    const draw = async () => {
      await loadPlotly();
      if (this.newest !== content) return;
      const { panels, revision } = content;
      for (const { name } of panels) {
        if (!this.panels.has(name)) this.panels.set(name, new Panel(name, (value) => this.onPlotClick(value)));
      }
      const changes = await Promise.all(panels.map((sent) => this.panels.get(sent.name).prepare(sent, revision, moving)));
      this.arrange(panels);
      changes.forEach((change) => change());
      alongside();
      this.animate();
    };
    return (this.drawing = this.drawing.then(draw).catch(reportError));
  }

  arrange(panels) {
    const arrangement = JSON.stringify(panels.map(({ name, columns, rows }) => [name, columns, rows]));
    if (arrangement === this.arrangement) return;
    this.arrangement = arrangement;
    for (const [name, panel] of this.panels) {
      const place = panels.findIndex((sent) => sent.name === name);
      if (place < 0) {
        panel.remove();
        this.panels.delete(name);
        continue;
      }
      Object.assign(panel.element.style, { order: place, gridArea: `span ${panels[place].rows} / span ${panels[place].columns}` });
      if (!panel.element.parentNode) this.element.append(panel.element);
    }
  }

  // A timer and not an animation frame, which would keep a page that draws in software busy for nothing.
  animate() {
    const restless = [...this.panels.values()].some((panel) => panel.moving || panel.figure?.frames.length);
    if (this.animating || !restless) return;
    this.animating = setTimeout(() => {
      this.animating = null;
      const panels = document.hidden ? [] : [...this.panels.values()], now = performance.now();
      panels.forEach((panel) => panel.tick(now, this.busy));
      // One at a time, so that the page answers the user in between.
      if (!this.busy) panels.find((panel) => panel.settled(now))?.rest();
      this.animate();
    }, 14);
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const element = parentElement.querySelector(".board");
  if (!element) return;  // the page has moved on while this script loaded
  element.board ??= new Board(element);
  element.board.onPlotClick = (value) => data.clickable && value != null && setTriggerValue("clicked", value);
  element.board.show(data);
}
