// The program, the query and the settings: as they stand in the page, and as a job.

import { byId } from "./dom.js";

const TEXTS = ["dialect", "query", "limit", "timeout"];
const TICKS = ["count", "explain"];

/** The ids of its fields. */
export const FIELDS = ["program", ...TEXTS, ...TICKS];

/** Whether two jobs have one program. A text area turns every line end into a newline. */
export function haveSameProgram(one, other) {
  const [first, second] = [one, other].map((job) => job.program.replace(/\r\n?/g, "\n"));
  return first === second && (one.dialect ?? "dod") === (other.dialect ?? "dod");
}

/** The fields that show a job. */
export function fieldsOf({ program, dialect, query, limit, timeout, count, explain }) {
  const texts = { program, dialect: dialect ?? "dod", query: query ?? "", limit: limit ?? "", timeout: timeout ?? "" };
  return { ...texts, count: Boolean(count), explain: Boolean(explain) };
}

export class Form {
  #editor;

  constructor(editor) {
    this.#editor = editor;
  }

  get fields() {
    const texts = TEXTS.map((id) => [id, byId(id).value]);
    const ticks = TICKS.map((id) => [id, byId(id).checked]);
    return Object.fromEntries([["program", this.#editor.text], ...texts, ...ticks]);
  }

  /** Sets those that are given. */
  set fields(given) {
    const fields = { ...this.fields, ...given };
    if (fields.program !== this.#editor.text) this.#editor.text = fields.program;
    for (const id of TEXTS) byId(id).value = fields[id];
    for (const id of TICKS) byId(id).checked = fields[id];
  }

  /** What a check needs. */
  get source() {
    const { program, dialect, query } = this.fields;
    return { program, dialect, query: query.trim() || undefined };
  }

  get job() {
    const { limit, timeout, count, explain } = this.fields;
    return { ...this.source, limit: Number(limit) || undefined, timeout: timeout.trim() || undefined, count, explain };
  }
}
