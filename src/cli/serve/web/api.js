// The service's routes, and the token that it may ask for.

import { byId } from "./dom.js";

const RETRY_MS = 1000;

export class Refusal extends Error {}

let login = null;

function askForToken() {
  login ??= new Promise((resolve) => {
    byId("login").showModal();
    byId("login").addEventListener("close", resolve, { once: true });
  }).then(() => {
    sessionStorage.setItem("token", byId("token").value.replace(/[^!-~]/g, ""));
    login = null;
  });
  return login;
}

export async function request(method, path, body, signal) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(path, { method, headers, signal, body: body && JSON.stringify(body) });
  if (response.status === 401) {
    if (token === sessionStorage.getItem("token")) await askForToken();
    return request(method, path, body, signal);
  }
  if (!response.ok) {
    const problem = await response.json().catch(() => ({ detail: response.statusText }));
    throw new Refusal(problem.detail);
  }
  return response;
}

export const json = async (...parts) => (await request(...parts)).json();

export async function check(job) {
  const text = await (await request("POST", "v1/check", job)).text();
  return text.split("\n").filter(Boolean).map((line) => JSON.parse(line));
}

/** Gives `take` each of a job's events once, as arrays of lines, and goes on after a broken connection. */
export async function follow(id, signal, take) {
  let after = 0;
  while (!signal.aborted) {
    try {
      const response = await request("GET", `v1/jobs/${id}/events?after=${after}`, undefined, signal);
      const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
      let unfinished = "";
      for (let piece = await reader.read(); !piece.done && !signal.aborted; piece = await reader.read()) {
        const lines = piece.value.split("\n");
        lines[0] = unfinished + lines[0];
        unfinished = lines.pop();
        after += lines.length;
        take(lines);
        await letOthersRun();
      }
      return;
    } catch (error) {
      if (error instanceof Refusal) throw error;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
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
