// The two dialogs that help to understand a search: an answer's derivation, and the search tree.

import { byId, element, plural, save } from "./dom.js";
import { PROGRAM, describePlace } from "./words.js";

/** A step that lies deeper is not indented further, but says its level. */
const MOST_LEVELS = 20;

/** Without `goToLine`, its line is no link. */
function stepRow({ level, kind, goal, value, source }, goToLine) {
  const text = kind === "guess" ? `guess ${goal}` : value === undefined ? goal : `${goal} ->> ${value}`;
  const guides = element("span", "guides", "│ ".repeat(Math.min(level, MOST_LEVELS)));
  guides.setAttribute("aria-hidden", true);
  const said = element("span", level > MOST_LEVELS ? "guides" : "spoken", `[${level}] `);
  let place = source ? describePlace(source) : "";
  if (source?.file === PROGRAM && goToLine) {
    place = element("button", "", place);
    place.addEventListener("click", () => goToLine(source.line));
  }
  const cells = [element("td", kind, guides, said, text), element("td", "", place), element("td", "", source?.text ?? "")];
  return element("tr", "", ...cells);
}

export class Derivations {
  #results;
  #lines;
  /** The index among the events of the answer on show. */
  #index = 0;

  /** `lines` says whether the job's lines `areValid` in the editor, and can `goTo` one. */
  constructor(results, lines) {
    this.#results = results;
    this.#lines = lines;
    byId("why-previous").addEventListener("click", () => this.#move(-1));
    byId("why-next").addEventListener("click", () => this.#move(1));
  }

  open(index) {
    const { text, derivation } = this.#results.answer(index);
    const { steps, omitted, lost } = derivation;
    this.#index = index;
    byId("why-title").textContent = `Why ${text}?`;
    const goToLine = this.#lines.areValid() ? (line) => this.#goToLine(line) : null;
    byId("why-steps").replaceChildren(...steps.map((step) => stepRow(step, goToLine)));
    const shown = omitted > 0 ? `the first ${steps.length.toLocaleString("en")} of ` : "";
    byId("why-note").textContent = lost ? "it could not be rebuilt" : shown + plural(steps.length + omitted, "step");
    if (!byId("why").open) byId("why").showModal();
  }

  #goToLine(line) {
    byId("why").close();
    this.#lines.goTo({ line });
  }

  #move(direction) {
    const index = this.#results.nearestAnswer(this.#index, direction);
    if (index === null) byId("why-note").textContent = `there is no ${direction > 0 ? "later" : "earlier"} answer`;
    else this.open(index);
  }
}

export class Tree {
  #picture = null;

  constructor() {
    byId("tree-as-text").addEventListener("change", () => this.#choose());
    byId("tree-save").addEventListener("click", () => save(this.#picture, "tree.svg"));
  }

  /** The picture is an image, and so no part of the page's markup. */
  open({ svg, text }) {
    this.#picture = new Blob([svg], { type: "image/svg+xml" });
    const image = element("img", "");
    Object.assign(image, { src: URL.createObjectURL(this.#picture), alt: "The search tree; “As text” reads it out" });
    image.addEventListener("load", () => URL.revokeObjectURL(image.src));
    byId("tree-picture").replaceChildren(image);
    byId("tree-text").textContent = text;
    this.#choose();
    if (!byId("tree").open) byId("tree").showModal();
  }

  #choose() {
    const asText = byId("tree-as-text").checked;
    [byId("tree-picture").hidden, byId("tree-text").hidden] = [asText, !asText];
  }
}
