// The service's routes, over a connection that may fail, or pass through a proxy.

import { pause } from "./dom.js";
import { authorization, logIn } from "./login.js";

const RETRY_MS = 1000;
/** How often a request that the user waits for is sent. */
const TRIES = 4;
/** What a proxy answers for a server that is away, and the server when it is stopping or its database is locked. */
const PASSING = new Set([502, 503, 504]);
/** By default the server sends a sign of life four times in so long. */
const LONGEST_SILENCE_MS = 60_000;
const END = /^\{"seq":\d+,"type":"end"/;

/** The server will not do this; `problem` says why. */
export class Refusal extends Error {
  constructor(status, problem) {
    super(problem.detail);
    Object.assign(this, { status, problem });
  }
}

/** The server is away, and the same request may work later. */
export class Outage extends Error {}

/** Has the event `lost`, whose `detail` is the server's word on it if there is one, and `found`. */
export const connection = new EventTarget();

function outage(detail) {
  connection.dispatchEvent(new CustomEvent("lost", { detail }));
  return new Outage(detail);
}

async function send(method, path, { body, signal, headers }) {
  const credentials = authorization();
  const options = { method, signal, headers: { ...headers, ...credentials }, body: body && JSON.stringify(body) };
  const response = await fetch(path, options).catch((error) => {
    throw signal?.aborted ? error : outage();
  });
  const problem = response.ok ? null : await response.json().catch(() => ({}));
  if (PASSING.has(response.status)) throw outage(problem.detail);
  connection.dispatchEvent(new Event("found"));
  if (response.status === 401) {
    await logIn(credentials);
    return send(method, path, { body, signal, headers });
  }
  if (problem) throw new Refusal(response.status, { detail: `the answer was ${response.status}`, ...problem });
  return response;
}

/** A response's whole text. The request must be safe to repeat. */
async function request(method, path, { tries = TRIES, ...options } = {}) {
  try {
    const response = await send(method, path, options);
    return await response.text().catch((error) => {
      throw options.signal?.aborted ? error : outage();
    });
  } catch (error) {
    if (!(error instanceof Outage) || tries === 1) throw error;
    await pause(RETRY_MS);
    return request(method, path, { ...options, tries: tries - 1 });
  }
}

const json = async (...parts) => JSON.parse(await request(...parts));

export const examples = () => json("GET", "examples.json", { tries: Infinity });
export const tree = (job) => json("POST", "v1/tree", { body: job });
export const status = (id, options) => json("GET", `v1/jobs/${id}`, options);
export const list = (limit, before) =>
  json("GET", `v1/jobs?limit=${limit}${before ? `&before=${before}` : ""}`, { tries: 1 });
/** Gives the job's status, and never removes it. */
export const cancel = (id) => json("DELETE", `v1/jobs/${id}?keep=true`);

export async function remove(id) {
  try {
    await request("DELETE", `v1/jobs/${id}`);
  } catch (error) {
    // An earlier try, or another page, has removed it.
    if (error.status !== 404) throw error;
  }
}

/** Starts a job, which may continue an `earlier` one, and gives its id. The key keeps a second try from starting two. */
export async function submit(job, earlier) {
  const headers = { "Idempotency-Key": crypto.getRandomValues(new Uint32Array(4)).join("-") };
  return (await json("POST", earlier ? `v1/jobs?continues=${earlier}` : "v1/jobs", { body: job, headers })).id;
}

export async function check(job) {
  const text = await request("POST", "v1/check", { body: job, tries: 1 });
  return text.split("\n").filter(Boolean).map((line) => JSON.parse(line));
}

/** Gives `take` each of a job's events once, as arrays of lines. Only the `end` shows that they are all there. */
export async function follow(id, signal, take) {
  let after = 0;
  while (!signal.aborted) {
    try {
      for await (const lines of eventsAfter(id, after, signal)) {
        if (signal.aborted) return;
        after += lines.length;
        take(lines);
        if (END.test(lines.at(-1))) return;
        await letOthersRun();
      }
    } catch (error) {
      // A job that waits for room on the disk goes on once there is some.
      if (error instanceof Refusal && error.status !== 507) throw error;
    }
    await pause(RETRY_MS);
  }
}

/** The whole lines of one response, which is given up if it falls silent. */
async function* eventsAfter(id, after, signal) {
  const silence = new AbortController();
  const options = { signal: AbortSignal.any([signal, silence.signal]) };
  const response = await send("GET", `v1/jobs/${id}/events?after=${after}`, options);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const timer = setTimeout(() => silence.abort(), LONGEST_SILENCE_MS);
    const piece = await reader.read().finally(() => clearTimeout(timer));
    if (piece.done) return;
    const lines = piece.value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop();
    // The server's signs of life are spaces before a line.
    if (lines.length > 0) yield lines.map((line) => line.trimStart());
  }
}

/** Unlike a timer, a message is not slowed down in a hidden tab. */
function letOthersRun() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.addEventListener("message", () => resolve(port1.close()));
    port1.start();
    port2.postMessage(null);
  });
}
