// Pointing at marks: an item lights up in every panel, a click reports it, and a tile can be dragged.

import { clipTo, paintCell, rectangle, tracePath } from "./ink.js";

const REACH = 9;  // pixels from a point or a line
const DRAG = 6;  // pixels, beyond which a press is no click
const POINTED = "#E69F00", SELECTED = "#CC79A7", PINNED = "#009E73";

// The items that a mark stands for, each as [kind, number].
const itemsOf = ({ layer, mark }) => layer.marks.map(({ kind, numbers }) => [kind, numbers[mark]]).filter(([, number]) => number >= 0);

const within = ([left, top, width, height], x, y) => x >= left && x <= left + width && y >= top && y <= top + height;

// Points come before lines, lines before the inside of a box, and those before a picture's cells.
function distance(layer, view, mark, x, y) {
  const { shown, per, cell } = layer;
  if (cell) return within(rectangle(view, shown.x[mark], shown.y[mark], cell), x, y) ? 3 * REACH : Infinity;
  let nearest = Infinity, inside = false;
  for (let at = mark * per; at < (mark + 1) * per; at++) {
    const next = per > 1 && at + 1 < (mark + 1) * per && Number.isFinite(shown.x[at + 1]) ? at + 1 : at;
    const fromX = view.x(shown.x[at]) - x, fromY = view.y(shown.y[at]) - y;
    const alongX = view.x(shown.x[next]) - x - fromX, alongY = view.y(shown.y[next]) - y - fromY;
    const share = Math.max(0, Math.min(1, -(fromX * alongX + fromY * alongY) / (alongX ** 2 + alongY ** 2) || 0));
    const apart = Math.hypot(fromX + share * alongX, fromY + share * alongY);
    if (apart < nearest) nearest = apart;
    if (at < mark * per + 4 && fromY * (fromY + alongY) < 0 && fromX - alongX * fromY / alongY > 0) inside = !inside;
  }
  const last = mark * per + 4, isBox = per > 4 && shown.x[last] === shown.x[mark * per] && shown.y[last] === shown.y[mark * per];
  return nearest <= REACH ? nearest + REACH * (per > 1) : isBox && inside ? 2.5 * REACH : Infinity;
}

function markAt(panel, event) {
  const stage = panel.stage.getBoundingClientRect(), x = event.clientX - stage.left, y = event.clientY - stage.top;
  let best = null;
  for (const layer of panel.layers) {
    const view = layer?.marks.length && panel.view(layer);
    if (!view || !within(view.box, x, y)) continue;
    layer.marks[0].numbers.forEach((_, mark) => {
      const apart = distance(layer, view, mark, x, y);
      if (apart < (best?.apart ?? Infinity) && itemsOf({ layer, mark }).length) best = { panel, layer, mark, apart };
    });
  }
  return best;
}

// Outlines the marks of these items, and returns how many there are.
function outline(pen, panel, items, colour, width) {
  const names = new Set(items.map(String));
  let count = 0;
  for (const layer of items.length ? panel.layers : []) {
    const view = layer?.marks.length && panel.view(layer);
    if (!view) continue;
    pen.save();
    clipTo(pen, view);
    pen.beginPath();
    const { shown, per, cell } = layer;
    layer.marks[0].numbers.forEach((_, mark) => {
      if (!layer.marks.some(({ kind, numbers }) => names.has(`${kind},${numbers[mark]}`))) return;
      count++;
      if (cell) return pen.rect(...rectangle(view, shown.x[mark], shown.y[mark], cell));
      if (per > 1) return tracePath(pen, layer, view, mark * per, (mark + 1) * per);
      const x = view.x(shown.x[mark]), y = view.y(shown.y[mark]);
      pen.moveTo(x + REACH, y);
      pen.arc(x, y, REACH, 0, 2 * Math.PI);
    });
    // A dark edge keeps it visible on any picture.
    Object.assign(pen, { strokeStyle: "rgba(0,0,0,0.6)", lineWidth: width + 2 }).stroke();
    Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
    pen.restore();
  }
  return count;
}

export class Pointing {
  constructor(board) {
    Object.assign(this, { board, pointed: [], selected: [], pinned: [], onClick: null, onDrop: null, press: null });
    const { element } = board;
    element.addEventListener("painted", ({ detail: panel }) => this.light(panel));
    element.addEventListener("pointermove", (event) => this.press || this.point(this.find(event)));
    element.addEventListener("pointerleave", () => this.press || this.point(null));
    element.addEventListener("pointerdown", (event) => this.hold(event), true);
  }

  find(event) {
    const panel = [...this.board.panels.values()].find(({ stage }) => stage.contains(event.target));
    return panel && !event.target.closest(".modebar, .legend") ? markAt(panel, event) : null;
  }

  point(found) {
    const items = found ? itemsOf(found) : [];
    if (String(items) === String(this.pointed)) return;
    this.pointed = items;
    this.board.element.dataset.pointing = !found ? "" : this.canDrag(found) ? "grab" : this.onClick ? "click" : "";
    this.lightAll();
  }

  canDrag(found) {
    return Boolean(this.onDrop && found?.layer.movable?.has(found.mark));
  }

  hold(event) {
    const found = event.button === 0 && this.find(event);
    if (!found) return;
    // A finger scrolls the page, and Shift leaves the drag to Plotly's zoom.
    const drags = this.canDrag(found) && event.pointerType !== "touch" && !event.shiftKey;
    if (drags) event.preventDefault();
    const press = (this.press = { found, shift: [0, 0], carrying: false }), ended = new AbortController();
    const on = (name, listener) => window.addEventListener(name, listener, { capture: true, signal: ended.signal });
    const end = () => { ended.abort(); this.press = null; this.lightAll(); };
    on("pointermove", (move) => {
      press.shift = [move.clientX - event.clientX, move.clientY - event.clientY];
      press.far ||= Math.hypot(...press.shift) > DRAG;
      if (!(press.carrying = drags && press.far)) return;
      const target = markAt(found.panel, move);
      press.target = target?.layer.place === found.layer.place && this.canDrag(target) ? target : null;
      this.pointed = press.target ? itemsOf(press.target) : [];
      this.lightAll();
    });
    on("pointerup", () => {
      end();
      const named = (mark, name) => itemsOf(mark).find(([kind]) => kind === name);
      if (!press.far) this.onClick?.(itemsOf(found)[0]);
      else if (press.target && press.target.mark !== found.mark) this.onDrop([named(press.target, "place"), named(found, "tile")]);
    });
    on("pointercancel", end);
  }

  lightAll() {
    this.board.panels.forEach((panel) => this.light(panel));
  }

  light(panel) {
    const wanted = this.pointed.length + this.selected.length + this.pinned.length > 0 || this.press?.carrying;
    if (!panel.look || (!wanted && panel.lights.hidden)) return;
    panel.lights.hidden = !wanted;  // an empty canvas would still cost its compositing
    const pen = panel.lights.getContext("2d");
    pen.clearRect(0, 0, panel.look.width, panel.look.height);
    outline(pen, panel, this.pinned, PINNED, 2);
    outline(pen, panel, this.selected, SELECTED, 3);
    panel.element.dataset.lit = outline(pen, panel, this.pointed, POINTED, 3);
    if (this.press?.carrying && this.press.found.panel === panel) {
      const { found: { layer, mark }, shift } = this.press;
      pen.save();
      pen.translate(...shift);
      paintCell(pen, layer, panel.view(layer), mark, layer.x[mark], layer.y[mark]);
      pen.restore();
    }
  }
}
