// What the server says, in the words of the page.

import { Refusal } from "./api.js";
import { plural } from "./dom.js";

/** What the service calls the texts that it was sent. */
export const PROGRAM = "<program>";
export const QUERY = "<query>";

const LABELS = { timeout: "Time", limit: "Limit" };
const REFUSALS = {
  404: "That job has been removed.",
  408: "The program took too long to reach the server.",
  413: "The program is larger than this server takes.",
  429: "The server is busy. Try again in a moment, or stop a job.",
  507: "The server's disk is full. Remove jobs that are done.",
};
const ENDINGS = {
  exhausted: "there are no more",
  limit: "stopped at the limit",
  max_depth: "cut off at the depth limit",
  timeout: "out of time",
  memory: "out of memory",
  cancelled: "stopped",
  error: "ended by an error",
};
const STATES = {
  exhausted: "finished",
  limit: "at its limit",
  max_depth: "at the depth limit",
  timeout: "out of time",
  memory: "out of memory",
  cancelled: "stopped",
  error: "error",
};
/** For the diagnostics whose own hints name a job's fields. */
const HINTS = {
  "output-limit": "set a Limit, or tick Count only",
  "other-dialect": "click here to set Dialect to Prolog",
};

export const describeEnd = ({ answers, status }) => `${plural(answers, "answer")}; ${ENDINGS[status]}`;

/** How a job stands, in a word or two. */
export const describeState = ({ state, end }) => (end ? STATES[end.status] : state);

export function describeFailure(error) {
  if (!(error instanceof Refusal)) return `The page has failed: ${error.message}`;
  const { field, reason, detail } = error.problem;
  if (field in LABELS) return `${LABELS[field]}: ${reason}.`;
  if (detail === "missing field `query`") return "Type a query first.";
  return REFUSALS[error.status] ?? `The server cannot do that: ${detail}`;
}

/** A diagnostic's message, and its hint. */
export function describeFault({ code, message, hint }) {
  const advice = HINTS[code] ?? hint;
  return advice ? `${message}; ${advice}` : message;
}

/** Where a diagnostic lies, or nothing. */
export function describePlace({ file, line }) {
  if (file === PROGRAM) return `line ${line}`;
  if (file === QUERY) return "the query";
  return file ? `${file}:${line}` : "";
}
