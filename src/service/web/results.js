// A job's events. They are kept as the lines that arrived, and only those in view are parsed and put in the page.

import { ROW, element, oncePerFrame } from "./dom.js";
import { PROGRAM, describeEnd, describeFault, describePlace } from "./words.js";

/** Browsers refuse much taller elements. Beyond this, a pixel of scrolling passes more than a pixel of rows. */
const TALLEST = 8_000_000;
const LONGEST_SHOWN = 5000;
const ANSWER_DEPTH = /^\{"seq":\d+,"type":"answer","depth":(\d+)/;
const ERROR = /^\{"seq":\d+,"type":"diagnostic","severity":"error"/;

function describe(event) {
  switch (event.type) {
    case "answer": {
      const bindings = Object.entries(event.bindings).map(([name, value]) => `${name} = ${value}`);
      return ["answer", `depth ${event.depth}`, bindings.join(", ") || "yes"];
    }
    case "output":
      return ["output", "output", event.text.replace(/\n$/, "")];
    case "diagnostic":
      return [event.severity, event.severity, describeFault(event)];
    default:
      return ["end", "end", describeEnd(event)];
  }
}

const abridged = (text) =>
  text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}… (the download has all of it)` : text;

function link(text, action) {
  const button = element("button", "", text);
  button.addEventListener("click", action);
  return button;
}

/** Without `goTo`, a diagnostic's line is no link. */
function row(line, explain, goTo) {
  const event = JSON.parse(line);
  const [kind, label, text] = describe(event);
  const parts = event.derivation ? [link("Why?", explain)] : [];
  if (event.file === PROGRAM && goTo) parts.push(link(describePlace(event), () => goTo(event)));
  else if (event.file) parts.push(`${describePlace(event)}: `);
  return element("li", kind, element("span", "", label), ...parts, abridged(text));
}

export class Results {
  /** The number of answers at each depth. */
  depths = new Map();
  /** The events, for others to read. */
  lines = [];
  /** The errors among them, parsed. */
  errors = [];
  #source;
  #view;
  #explain;
  #drawn = "";
  #redraw = oncePerFrame(() => this.#draw());

  /**
   * `view` scrolls, and holds a spacer that holds the list. `explain` is given the index of an answer's event.
   * `source` says whether the job's lines `areValid` in the editor, and can `goTo` one.
   */
  constructor(view, explain, source) {
    [this.#view, this.#explain, this.#source] = [view, explain, source];
    view.addEventListener("scroll", this.#redraw);
    new ResizeObserver(this.#redraw).observe(view);
  }

  clear() {
    this.lines = [];
    this.errors = [];
    this.depths = new Map();
    this.#view.scrollTo(0, 0);
    this.refresh();
  }

  /** Draws the rows anew. */
  refresh() {
    this.#drawn = "";
    this.#redraw();
  }

  add(lines) {
    for (const line of lines) {
      this.lines.push(line);
      const depth = Number(ANSWER_DEPTH.exec(line)?.[1]);
      if (depth >= 0) this.depths.set(depth, (this.depths.get(depth) ?? 0) + 1);
      else if (ERROR.test(line)) this.errors.push(JSON.parse(line));
    }
    this.#redraw();
  }

  /** The `text` and the `derivation` of the answer that is this event. */
  answer(index) {
    const event = JSON.parse(this.lines[index]);
    return { text: abridged(describe(event)[2]), derivation: event.derivation };
  }

  /** The index of the answer before or after an event, or null. */
  nearestAnswer(index, direction) {
    for (let at = index + direction; at in this.lines; at += direction) {
      if (ANSWER_DEPTH.test(this.lines[at])) return at;
    }
    return null;
  }

  #draw() {
    const [spacer, count] = [this.#view.firstElementChild, this.lines.length];
    const fit = Math.floor(this.#view.clientHeight / ROW);
    spacer.style.height = `${Math.min(count * ROW, TALLEST)}px`;
    const range = this.#view.scrollHeight - this.#view.clientHeight;
    const first = range > 0 ? Math.round(Math.min(1, this.#view.scrollTop / range) * Math.max(0, count - fit)) : 0;
    const last = Math.min(first + fit, count);
    // Rows that stay are left alone, so that a selection in them survives new events.
    if (this.#drawn !== `${first}-${last}`) {
      this.#drawn = `${first}-${last}`;
      const goTo = this.#source.areValid() ? this.#source.goTo : null;
      const rows = this.lines.slice(first, last).map((line, at) => row(line, () => this.#explain(first + at), goTo));
      spacer.firstElementChild.replaceChildren(...rows);
    }
  }
}
