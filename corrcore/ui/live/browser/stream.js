// The browser's end of ui/live/stream.py. It asks for a frame once the last is drawn, and reconnects.

const FIRST_WAIT = 200, LONGEST_WAIT = 3000, HIDDEN_WAIT = 1000, QUICK_DRAWING = 40, LONGEST_REST = 100;  // milliseconds

// A long text that was in the last frame too, in the same place, comes as an empty object.
function withRepeats(part, last) {
  if (typeof part !== "object" || part === null || last == null) return part;
  if (typeof last === "string" && !Array.isArray(part) && !Object.keys(part).length) return last;
  for (const name of Object.keys(part)) part[name] = withRepeats(part[name], last[name]);
  return part;
}

export class Stream {
  constructor(secret, onFrame) {
    Object.assign(this, { secret, onFrame, wait: FIRST_WAIT, drawings: [0], closed: false });
    this.connect();
  }

  get open() {
    return this.socket.readyState === WebSocket.OPEN;
  }

  connect() {
    const socket = (this.socket = new WebSocket(new URL("stream", import.meta.url).href.replace(/^http/, "ws")));
    const askForNext = () => socket === this.socket && this.send("next");
    let frame = null;
    socket.onopen = () => {
      this.send({ secret: this.secret });
      askForNext();
    };
    socket.onmessage = async ({ data }) => {
      this.wait = FIRST_WAIT;
      const started = performance.now();
      await this.onFrame((frame = withRepeats(JSON.parse(data), frame)));
      // A computer that keeps drawing slowly needs a rest, to answer the user.
      this.drawings = [performance.now() - started, ...this.drawings.slice(0, 2)];
      const rest = document.hidden ? HIDDEN_WAIT : Math.min(Math.min(...this.drawings) - QUICK_DRAWING, LONGEST_REST);
      if (rest > 0) setTimeout(askForNext, rest);
      else askForNext();
    };
    socket.onclose = () => {
      setTimeout(() => this.closed || this.connect(), this.wait);
      this.wait = Math.min(2 * this.wait, LONGEST_WAIT);
    };
  }

  send(message) {
    if (this.open) this.socket.send(JSON.stringify(message));
  }

  close() {
    this.closed = true;
    this.socket.close();
  }
}
