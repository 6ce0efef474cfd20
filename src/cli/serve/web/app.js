// The page: runs the editor's program as a durable job, follows one job at a time, and lists the others.

import { Refusal, check, follow, json, request } from "./api.js";
import { byId, element, plural, save } from "./dom.js";
import { Editor } from "./editor.js";
import { Derivations, Tree } from "./insight.js";
import { plot } from "./plot.js";
import { Results, describeEnd } from "./results.js";

const CHECK_AFTER_MS = 300;
const PROGRESS_MS = 250;
const LIST_MS = 2000;
const PAGE = 20;

const editor = new Editor(byId("program"), byId("shade"), byId("diagnostics"), byId("query"));
const results = new Results(byId("results"), (index) => derivations.open(index));
const derivations = new Derivations(results, (line) => editor.goTo({ line }));
const tree = new Tree();
const examples = await json("GET", "examples.json");
/** The job on show: its `id`, the `controller` that stops following it, and its `progress`. */
let shown = null;
/** The page of the list on show, and the next. */
const paging = { before: null, next: null };
let checkTimer = null;

function alertWith(message) {
  Object.assign(byId("alert"), { textContent: message, hidden: !message });
}

/** Runs what the user asked for, and shows why if it fails. */
async function attempt(action) {
  try {
    await action();
  } catch (error) {
    alertWith(error instanceof Refusal ? error.message : `The request failed: ${error.message}`);
  }
}

/** For what is asked for again soon, so that a failure needs no word. */
const quietly = (promise) => promise.catch(() => {});

function on(id, event, action) {
  byId(id).addEventListener(event, () => attempt(action));
}

function source() {
  return { program: editor.text, dialect: byId("dialect").value, query: byId("query").value.trim() || undefined };
}

function edit({ program, dialect, query }) {
  [editor.text, byId("dialect").value, byId("query").value] = [program, dialect ?? "dod", query ?? ""];
  checkSoon();
}

function checkSoon() {
  clearTimeout(checkTimer);
  checkTimer = setTimeout(() => attempt(checkNow), CHECK_AFTER_MS);
}

async function checkNow() {
  const sent = JSON.stringify(source());
  sessionStorage.setItem("draft", sent);
  const diagnostics = await check(source());
  if (sent === JSON.stringify(source())) editor.showDiagnostics(diagnostics);
}

function sourceAndLimits() {
  const [limit, timeout] = [byId("limit").valueAsNumber || undefined, byId("timeout").value.trim() || undefined];
  return { ...source(), limit, timeout };
}

async function run() {
  alertWith("");
  const [count, explain] = [byId("count").checked, byId("explain").checked];
  const { id } = await json("POST", "v1/jobs", { ...sourceAndLimits(), count, explain });
  paging.before = null;
  await show(id);
}

async function drawTree() {
  alertWith("");
  if (byId("ask").reportValidity()) tree.open(await json("POST", "v1/tree", sourceAndLimits()));
}

async function open(id) {
  alertWith("");
  const { request: job } = await json("GET", `v1/jobs/${id}`);
  edit(job);
  [byId("limit").value, byId("timeout").value, byId("count").checked] = [job.limit ?? "", job.timeout ?? "", job.count];
  byId("explain").checked = job.explain;
  await show(id);
}

async function show(id) {
  shown?.controller.abort();
  const job = { id, controller: new AbortController(), progress: null };
  const { signal } = job.controller;
  shown = job;
  results.clear();
  report(`Job ${id}: starting`, null);
  [byId("stop").disabled, byId("download").disabled] = [false, true];
  quietly(list());
  watch(id, signal);
  let last = null;
  try {
    await follow(id, signal, (lines) => {
      results.add(lines);
      last = lines.at(-1) ?? last;
      byId("download").disabled = !last;
    });
    if (!signal.aborted) report(`Job ${id}: ${describeEnd(JSON.parse(last))}`, null);
  } finally {
    job.controller.abort();
    if (shown === job) byId("stop").disabled = true;
  }
  await list();
}

async function watch(id, signal) {
  while (!signal.aborted) {
    const status = await quietly(json("GET", `v1/jobs/${id}`, undefined, signal));
    if (signal.aborted) return;
    if (!status) report(`Job ${id}: waiting for the server`, null);
    else report(`Job ${id}: ${status.state === "done" ? "loading" : status.state}`, status.progress);
    await new Promise((resolve) => setTimeout(resolve, PROGRESS_MS));
  }
}

function report(status, progress) {
  // A screen reader speaks each change of the status, so the figures stand apart from it.
  if (byId("status").textContent !== status) byId("status").textContent = status;
  const { answers, band, from_depth: from, to_depth: to, steps, percent } = progress ?? {};
  const done = Number.isInteger(percent) ? `, about ${percent}% done` : "";
  const figures = [progress && plural(answers, "answer"), to && `band ${band}, depths ${from}–${to}${done}`];
  byId("progress").textContent = [...figures, steps && plural(steps, "step")].filter(Boolean).join(" · ");
  shown.progress = progress;
  drawPlot();
}

function drawPlot() {
  plot(byId("plot"), results.depths, shown?.progress);
}

/** Stops a job that is not done. DELETE would remove one that is, so the state is looked at first. */
async function stop(id) {
  if ((await json("GET", `v1/jobs/${id}`)).state !== "done") await request("DELETE", `v1/jobs/${id}`);
  await list();
}

async function remove(id) {
  await request("DELETE", `v1/jobs/${id}`);
  await list();
}

async function list() {
  const { jobs, next } = await json("GET", `v1/jobs?limit=${PAGE}${paging.before ? `&before=${paging.before}` : ""}`);
  paging.next = next;
  [byId("older").hidden, byId("newer").hidden] = [!next, !paging.before];
  // Entries are changed in place, so that the keyboard's focus stays where it is.
  const entries = new Map(Array.from(byId("jobs").children, (entry) => [entry.dataset.id, entry]));
  entries.forEach((entry, id) => jobs.some((job) => job.id === id) || entry.remove());
  jobs.forEach((job, index) => {
    const entry = entries.get(job.id) ?? byId("jobs").insertBefore(newEntry(job), byId("jobs").children[index]);
    const [, state, action] = entry.children;
    entry.setAttribute("aria-current", job.id === shown?.id);
    entry.dataset.state = job.state;
    state.textContent = `${job.end?.status ?? job.state} · ${plural(job.progress.answers, "answer")}`;
    action.textContent = job.end ? "Remove" : "Stop";
    action.setAttribute("aria-label", `${action.textContent} job ${job.id}`);
  });
}

function newEntry({ id, query }) {
  const [opener, action] = [element("button", "open", `${id}. ${query}`), element("button", "")];
  const entry = element("li", "", opener, element("span", ""), action);
  entry.dataset.id = id;
  opener.addEventListener("click", () => attempt(() => open(id)));
  action.addEventListener("click", () => attempt(() => (entry.dataset.state === "done" ? remove(id) : stop(id))));
  return entry;
}

function turnTo(before) {
  paging.before = before;
  return list();
}

async function keepListing() {
  if (!document.hidden) await quietly(list());
  setTimeout(keepListing, LIST_MS);
}

["program", "query", "dialect"].forEach((id) => on(id, "input", checkSoon));
on("example", "change", () => byId("example").value && edit(examples[byId("example").selectedIndex - 1]));
on("stop", "click", () => stop(shown.id));
on("download", "click", () => save(results.blob(), `job-${shown.id}.jsonl`));
on("draw", "click", drawTree);
on("older", "click", () => turnTo(paging.next));
on("newer", "click", () => turnTo(null));
on("ask", "submit", run);
byId("ask").addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("keydown", (event) => {
  if (document.querySelector("dialog[open]")) return;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    byId("ask").requestSubmit();
  } else if (event.key === "Escape") {
    byId("stop").click();
  }
});
new ResizeObserver(drawPlot).observe(byId("plot"));

byId("example").append(...examples.map(({ name }) => new Option(name)));
edit(JSON.parse(sessionStorage.getItem("draft")) ?? examples[0]);
keepListing();
