// The program's editor: a plain text area, over a coloured copy of the lines in view, with diagnostics at their lines.

import { ROW, element, oncePerFrame } from "./dom.js";
import { PROGRAM, describeFault, describePlace } from "./words.js";

const MOST_LISTED = 100;
/** A line with more pieces than this is not coloured. */
const MOST_PIECES = 2000;
const KEYWORDS = "pred function constructors op module import if then else lambda let neg is eq and or mod";
const TOKEN = new RegExp(
  [
    /(?<comment>%.*|\/\*[^]*?(?:\*\/|$))/,
    /(?<literal>0'(?:\\.|''|.)|\d[\w]*(?:\.\d+)?|'(?:\\.|[^'\\\n])*'?|"(?:\\.|[^"\\\n])*"?)/,
    /(?<variable>[\p{Lu}_][\p{L}\p{N}_]*)/u,
    new RegExp(`(?<keyword>:-|\\?-|->>|=>>?|-->|<->|\\b(?:${KEYWORDS.replaceAll(" ", "|")})\\b)`),
    /\p{L}[\p{L}\p{N}_]*/u,
  ].map((part) => part.source).join("|"),
  "gu",
);

/** For each line, its pieces as pairs of a class and a text. */
function colour(text) {
  const lines = [[]];
  let done = 0;
  const add = (kind, end) => {
    text.slice(done, end).split("\n").forEach((part, index) => {
      if (index > 0) lines.push([]);
      if (part) lines.at(-1).push([kind, part]);
    });
    done = end;
  };
  for (const match of text.matchAll(TOKEN)) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name]);
    if (kind) {
      add("", match.index);
      add(kind, match.index + match[0].length);
    }
  }
  add("", text.length);
  return lines;
}

export class Editor {
  #area;
  #shade;
  #list;
  #pick;
  /** `null` once the text has changed. */
  #lines = null;
  #marks = new Map();
  #redraw = oncePerFrame(() => this.#draw());

  /** `pick` is given a diagnostic that was clicked on and lies outside the program. */
  constructor(area, shade, list, pick) {
    [this.#area, this.#shade, this.#list, this.#pick] = [area, shade, list, pick];
    area.addEventListener("input", () => this.#changed());
    area.addEventListener("scroll", this.#redraw);
    new ResizeObserver(this.#redraw).observe(area);
  }

  get text() {
    return this.#area.value;
  }

  set text(text) {
    this.#area.value = text;
    this.#area.setSelectionRange(0, 0);
    this.#area.scrollTo(0, 0);
    this.#changed();
  }

  showDiagnostics(diagnostics) {
    const placed = diagnostics.filter(({ file }) => file === PROGRAM);
    // Of those on one line the first is shown, and an error before any warning.
    const errors = placed.filter(({ severity }) => severity === "error");
    this.#marks = new Map([...errors, ...placed].toReversed().map((fault) => [fault.line, fault]));
    this.#list.replaceChildren(...diagnostics.slice(0, MOST_LISTED).map((fault) => this.#entry(fault)));
    if (diagnostics.length > MOST_LISTED) {
      this.#list.append(element("li", "", `and ${diagnostics.length - MOST_LISTED} more`));
    }
    this.#redraw();
  }

  #entry(fault) {
    const place = fault.file ? ` in ${describePlace(fault)}` : "";
    const button = element("button", "", `${fault.severity}${place}: ${describeFault(fault)}`);
    button.addEventListener("click", () => (fault.file === PROGRAM ? this.goTo(fault) : this.#pick(fault)));
    return element("li", fault.severity, button);
  }

  goTo({ line, column = 1 }) {
    const lines = this.text.split("\n", line);
    const before = Array.from(lines.pop()).slice(0, column - 1).join("");
    const offset = [...lines, before].join("\n").length;
    this.#area.focus();
    this.#area.setSelectionRange(offset, offset);
    this.#area.scrollTop = line * ROW - this.#area.clientHeight / 2;
  }

  #changed() {
    this.#lines = null;
    this.#marks.clear();
    this.#redraw();
  }

  #draw() {
    this.#lines ??= colour(this.text);
    const { scrollTop, scrollLeft, clientHeight } = this.#area;
    const first = Math.max(0, Math.floor(scrollTop / ROW) - 1);
    const inView = this.#lines.slice(first, first + Math.ceil(clientHeight / ROW) + 3);
    this.#shade.replaceChildren(...inView.map((pieces, index) => this.#row(first + index + 1, pieces)));
    this.#shade.style.translate = `0 ${first * ROW - scrollTop}px`;
    this.#shade.style.setProperty("--scrolled", `${-scrollLeft}px`);
  }

  #row(number, pieces) {
    const shown = pieces.length > MOST_PIECES ? [["", pieces.map(([, text]) => text).join("")]] : pieces;
    const code = element("span", "text", ...shown.map(([kind, text]) => element("span", kind, text)));
    const fault = this.#marks.get(number);
    const note = fault ? [element("span", "note", fault.message)] : [];
    return element("div", fault?.severity ?? "", element("span", "number", number), code, ...note);
  }
}
