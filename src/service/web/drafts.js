// What was typed, kept in the browser at every key.
//
// A form whose program was edited is a *draft*, with a key of its own, so nothing that is opened later overwrites it.
// Apart from those, a tab keeps its own state for a reload, and a new tab starts with the latest state of any.

import { forget, keys, recallJson, remember } from "./storage.js";

const PREFIX = "dodona.draft.";
const STATE = "dodona.state";
const MOST_DRAFTS = 30;
/** Browsers store about five million characters for a site. */
const MOST_CHARACTERS = 2_500_000;

export class Drafts {
  /** The key of the draft that is in the form; null if that holds an example, or a job's program. */
  current = null;
  /** Those that the browser would not store. */
  #unstored = new Map();
  /** The current draft's `time` when this tab last had it. If that has changed since, another tab is editing it. */
  #time = null;

  /** The `form` and the `job` on show that the page had last, or null. */
  restore() {
    const state = recallJson("sessionStorage", STATE) ?? recallJson("localStorage", STATE);
    this.select(state?.draft);
    return state;
  }

  /** Notes that the form holds this draft, or none. */
  select(draft) {
    this.current = draft?.key ?? null;
    this.#time = draft?.time ?? null;
  }

  /** Each with its `key`, `form` and `time`, the latest first. */
  all() {
    const storedKeys = keys("localStorage").filter((key) => key.startsWith(PREFIX));
    const stored = storedKeys.map((key) => [key, recallJson("localStorage", key)]);
    const drafts = Array.from(new Map([...stored, ...this.#unstored]), ([key, draft]) => ({ ...draft, key }));
    return drafts.filter((draft) => draft.form).toSorted((a, b) => b.time - a.time);
  }

  /** Notes that the user has changed the form. False if the browser does not keep it. */
  edit(form, inProgram) {
    if (!this.current && !inProgram) return true;
    // A draft is not emptied: what is typed after that is another program.
    if (!form.program.trim()) {
      this.current = null;
      return true;
    }
    const stored = this.current && recallJson("localStorage", this.current);
    if (!this.current || (stored && stored.time !== this.#time)) {
      this.current = PREFIX + crypto.getRandomValues(new Uint32Array(2)).join("-");
      this.#makeRoom(form.program.length);
    }
    const draft = { form, time: Date.now() };
    const isKept = remember("localStorage", this.current, JSON.stringify(draft));
    if (isKept) {
      this.#time = draft.time;
      this.#unstored.delete(this.current);
    } else {
      this.#unstored.set(this.current, draft);
    }
    return isKept;
  }

  /** False if the browser does not keep it. */
  saveState(form, job) {
    const text = JSON.stringify({ form, job, draft: { key: this.current, time: this.#time } });
    return ["sessionStorage", "localStorage"].map((storage) => remember(storage, STATE, text)).every(Boolean);
  }

  /** Drops the oldest drafts, so that one more of this size fits. The latest always stays. */
  #makeRoom(size) {
    let characters = size;
    this.all().forEach(({ key, form }, index) => {
      characters += form.program.length;
      if (index > 0 && (index + 1 >= MOST_DRAFTS || characters > MOST_CHARACTERS)) {
        forget("localStorage", key);
        this.#unstored.delete(key);
      }
    });
  }
}
