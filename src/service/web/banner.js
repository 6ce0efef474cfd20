// The banner that tells of a failure: a server that is away, for as long as it is, or else what was last refused.

import { Outage, connection } from "./api.js";
import { byId, setText } from "./dom.js";
import { describeFailure } from "./words.js";

let outage = "";
let failure = "";

function draw() {
  const message = outage || failure;
  setText("alert", message);
  byId("alert").hidden = !message;
}

/** Shows a message, or with none takes it away. */
export function alertWith(message = "") {
  failure = message;
  draw();
}

/** Does what the user asked for, and shows why if it fails. */
export async function attempt(action) {
  alertWith();
  try {
    await action();
  } catch (error) {
    alertOf(error);
  }
}

export function alertOf(error) {
  if (!(error instanceof Outage)) alertWith(describeFailure(error));
}

connection.addEventListener("lost", ({ detail }) => {
  outage = detail ? `The server cannot go on just now: ${detail}.` : "The server does not answer.";
  draw();
});
connection.addEventListener("found", () => {
  outage = "";
  draw();
});
