// A job's events. They are kept as the lines that arrived, and only those in view are parsed and put in the page.

import { ROW, element, oncePerFrame, plural } from "./dom.js";

/** Browsers refuse much taller elements. Beyond this, a pixel of scrolling passes more than a pixel of rows. */
const TALLEST = 8_000_000;
const LONGEST_SHOWN = 5000;
const ANSWER_DEPTH = /^\{"seq":\d+,"type":"answer","depth":(\d+)/;
const ENDINGS = {
  exhausted: "there are no more",
  limit: "stopped at the limit",
  max_depth: "cut off at the depth limit",
  timeout: "out of time",
  memory: "out of memory",
  cancelled: "stopped",
  error: "ended by an error",
};

export const describeEnd = ({ answers, status }) => `${plural(answers, "answer")}; ${ENDINGS[status]}`;

function describe(event) {
  switch (event.type) {
    case "answer": {
      const bindings = Object.entries(event.bindings).map(([name, value]) => `${name} = ${value}`);
      return ["answer", `depth ${event.depth}`, bindings.join(", ") || "yes"];
    }
    case "output":
      return ["output", "output", event.text.replace(/\n$/, "")];
    case "diagnostic":
      return [event.severity, event.severity, event.message];
    default:
      return ["end", "end", describeEnd(event)];
  }
}

const abridged = (text) =>
  text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}… (the download has all of it)` : text;

function row(line, explain) {
  const event = JSON.parse(line);
  const [kind, label, text] = describe(event);
  const why = event.derivation ? [element("button", "", "Why?")] : [];
  why[0]?.addEventListener("click", explain);
  return element("li", kind, element("span", "", label), ...why, abridged(text));
}

export class Results {
  /** The number of answers at each depth. */
  depths = new Map();
  #lines = [];
  #view;
  #explain;
  #drawn = "";
  #redraw = oncePerFrame(() => this.#draw());

  /** `view` scrolls, and holds a spacer that holds the list. `explain` is given the index of an answer's event. */
  constructor(view, explain) {
    [this.#view, this.#explain] = [view, explain];
    view.addEventListener("scroll", this.#redraw);
    new ResizeObserver(this.#redraw).observe(view);
  }

  clear() {
    [this.#lines, this.depths, this.#drawn] = [[], new Map(), ""];
    this.#view.scrollTo(0, 0);
    this.#redraw();
  }

  add(lines) {
    for (const line of lines) {
      this.#lines.push(line);
      const depth = Number(ANSWER_DEPTH.exec(line)?.[1]);
      if (depth >= 0) this.depths.set(depth, (this.depths.get(depth) ?? 0) + 1);
    }
    this.#redraw();
  }

  /** The `text` and the `derivation` of the answer that is this event. */
  answer(index) {
    const event = JSON.parse(this.#lines[index]);
    return { text: abridged(describe(event)[2]), derivation: event.derivation };
  }

  /** The index of the answer before or after an event, or null. */
  nearestAnswer(index, direction) {
    for (let at = index + direction; at in this.#lines; at += direction) {
      if (ANSWER_DEPTH.test(this.#lines[at])) return at;
    }
    return null;
  }

  blob() {
    return new Blob([this.#lines.join("\n"), "\n"], { type: "application/x-ndjson" });
  }

  #draw() {
    const [spacer, count] = [this.#view.firstElementChild, this.#lines.length];
    const fit = Math.floor(this.#view.clientHeight / ROW);
    spacer.style.height = `${Math.min(count * ROW, TALLEST)}px`;
    const range = this.#view.scrollHeight - this.#view.clientHeight;
    const first = range > 0 ? Math.round(Math.min(1, this.#view.scrollTop / range) * Math.max(0, count - fit)) : 0;
    const last = Math.min(first + fit, count);
    // Rows that stay are left alone, so that a selection in them survives new events.
    if (this.#drawn !== `${first}-${last}`) {
      this.#drawn = `${first}-${last}`;
      const rows = this.#lines.slice(first, last).map((line, at) => row(line, () => this.#explain(first + at)));
      spacer.firstElementChild.replaceChildren(...rows);
    }
  }
}
