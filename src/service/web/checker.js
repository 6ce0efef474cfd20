// Checks the program as it is typed, and lists what is wrong with it beside the errors of its run.

import { Outage, check } from "./api.js";
import { describeFailure } from "./words.js";

const AFTER_TYPING_MS = 300;
const RETRY_MS = 1500;

const isSame = (one, other) => ["file", "line", "column", "message"].every((field) => one[field] === other[field]);

// The wrong dialect explains all the rest.
const rank = (fault) => Number(fault.code !== "other-dialect");

export class Checker {
  #form;
  #editor;
  #timer = null;
  /** Counts the changes, so that the result for an earlier text is dropped. */
  #changes = 0;
  #checked = [];
  #ofRun = [];

  constructor(form, editor) {
    this.#form = form;
    this.#editor = editor;
  }

  /** The program, its dialect or the query has changed. */
  changed() {
    this.#changes += 1;
    this.#checked = [];
    this.#checkIn(AFTER_TYPING_MS);
  }

  /** Sets the errors that a run of this very program met. */
  showRun(faults) {
    if (faults.length === 0 && this.#ofRun.length === 0) return;
    this.#ofRun = faults;
    this.#show();
  }

  #checkIn(delay) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#check(), delay);
  }

  async #check() {
    const changes = this.#changes;
    const result = await check(this.#form.source).catch((error) => error);
    if (changes !== this.#changes) return;
    if (result instanceof Outage || result.status === 429) {
      this.#checkIn(RETRY_MS);
    } else {
      this.#checked = result instanceof Error ? [{ severity: "error", message: describeFailure(result) }] : result;
      this.#show();
    }
  }

  #show() {
    const more = this.#ofRun.filter((fault) => !this.#checked.some((known) => isSame(fault, known)));
    this.#editor.showDiagnostics([...more, ...this.#checked].toSorted((a, b) => rank(a) - rank(b)));
  }
}
