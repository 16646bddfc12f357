// A run's live view: its status, figures, replay slider and formula, fed by the stream. See ui/live/feed.py.

import { Board } from "./board.js";
import { Stream } from "./stream.js";

const GRACE_MILLISECONDS = 100;  // for a rerun that is already on its way
const STOPPING_MILLISECONDS = 700;  // most runs have their outcome by then, and so need one rerun and not two
const FALLBACK_MILLISECONDS = 700;

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

class RunView {
  constructor(element) {
    this.element = element;
    this.status = element.querySelector(".st-key-status p").children;
    this.replay = element.querySelector(".replay");
    [this.slider, this.stepName] = this.replay.children;
    this.board = new Board(element.querySelector(".board"), { onCheck: () => this.check(), onGone: () => this.close() });
    this.slider.oninput = () => this.scrub();
    this.typesetting = new MutationObserver(() => this.fillRule());  // a rerun writes another step's values

    // Streamlit hears of a slider when it is let go, and of a button after a round of its own. The run hears at once.
    this.dragging = new MutationObserver((changes) => changes.forEach((change) => this.slid(change)));
    this.dragging.observe(document.body, { subtree: true, attributeFilter: ["aria-valuetext"], attributeOldValue: true });
    this.pressed = (event) => {
      const press = ["Pause", "Stop"].find((name) => event.target.closest?.(`.st-key-control-${name} button:enabled`));
      if (!press || !this.stream.open) return;
      this.stream.send({ press });
      event.stopPropagation();  // a rerun now would hold up the answer; `catchUp` asks for one afterwards
    };
    document.addEventListener("click", this.pressed, true);
  }

  // With every rerun of the page.
  update(page, report) {
    if (page.rerun === this.page?.rerun) return;
    if (page.secret !== this.page?.secret) {
      this.stream?.close();
      Object.assign(this, { frame: null, stream: new Stream(page.secret, (frame) => this.show(frame)) });
    }
    Object.assign(this, { page, report, rerunAt: performance.now(), askedFor: null });
    Object.assign(this.board.pointing, {
      selected: page.selected,
      pinned: page.pinned,
      onClick: page.inspectable && ((item) => report("clicked", item)),
      onDrop: page.pinnable && ((pin) => report("dropped", pin)),
    }).lightAll();
    this.show(page.frame);
    this.catchUp();
  }

  async show(frame) {
    if (frame.serial < 0) return this.askForRerun("error");
    if (frame.serial <= this.frame?.serial) return;
    const ending = this.frame?.busy && frame.step > 0;
    this.frame = frame;
    this.board.busy = frame.busy;
    const scrubbing = performance.now() - this.scrubbedAt < 500;
    // Plotly takes over the figures a moment later, so that a pause or an outcome shows at once.
    await this.board.show(frame, frame.busy || ending || frame.phase === "held" || scrubbing, () => {
      this.shown = frame;
      this.element.dataset.step = frame.step;
      frame.status.forEach((text, part) => setText(this.status[part], text));
      this.showReplay(frame.replay, scrubbing);
      this.fillRule();
    });
    this.catchUp();
  }

  showReplay(replay, scrubbing) {
    this.replay.classList.toggle("unavailable", !replay);
    if (!replay) return;
    this.slider.max = replay.steps.length - 1;
    if (!scrubbing || replay.run !== this.replayed) this.slider.value = replay.at;
    this.replayed = replay.run;
    setText(this.stepName, this.slider.ariaValueText = `step ${replay.steps[replay.at].toLocaleString("en")}`);
  }

  scrub() {
    this.scrubbedAt = performance.now();
    const message = { replay: Number(this.slider.value), run: this.replayed };
    if (this.stream.open) this.stream.send(message);
    else this.report("replayed", message);
  }

  slid({ target, oldValue }) {
    const option = this.page.sliders[target.ariaLabel], value = target.ariaValueText;
    // The page moves a slider by replacing it, so a changed value is the user's doing.
    if (option && oldValue !== null && value !== oldValue) this.stream.send({ option, value });
  }

  // Streamlit has typeset the formula. Each value in it is known by its colour: see wording.rule_values.
  fillRule() {
    const rule = document.querySelector(".st-key-rule");
    if (rule) this.typesetting.observe(rule, { subtree: true, childList: true, characterData: true });
    for (const [colour, value] of rule && this.shown ? Object.entries(this.shown.rule) : []) {
      const rgb = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)).join(", ");
      for (const slot of rule.querySelectorAll(`.text[style*="(${rgb})"], mstyle[mathcolor="${colour}"]`)) {
        const texts = document.createTreeWalker(slot, NodeFilter.SHOW_TEXT);
        for (let text = value; texts.nextNode(); text = "") setText(texts.currentNode, text);
      }
    }
    this.typesetting.takeRecords();  // our own changes
  }

  // The buttons and the outcome are Streamlit's, so the page reruns when the run enters another phase.
  catchUp() {
    const { page, frame: { phase } } = this;
    if (phase === page.phase) return;
    const stillBehind = () => page === this.page && phase === this.frame.phase;
    setTimeout(() => stillBehind() && this.askForRerun(phase), phase === "stopping" ? STOPPING_MILLISECONDS : GRACE_MILLISECONDS);
  }

  askForRerun(reason) {
    if (this.askedFor === reason || !this.element.isConnected) return;
    this.askedFor = reason;
    this.report("outdated", true);
  }

  check() {
    this.fillRule();
    // With no stream, as behind a proxy that blocks it, every rerun brings a frame.
    const overdue = performance.now() - this.rerunAt > FALLBACK_MILLISECONDS;
    if (!this.stream.open && this.frame.busy && overdue) this.askForRerun("no stream");
  }

  close() {
    this.stream.close();
    this.dragging.disconnect();
    this.typesetting.disconnect();
    document.removeEventListener("click", this.pressed, true);
    this.element.view = null;
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const element = parentElement.querySelector(".live-view");
  if (element) (element.view ??= new RunView(element)).update(data, setTriggerValue);
}
