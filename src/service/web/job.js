// The job on show: its events and progress, and the buttons that stop, continue and download it.

import * as api from "./api.js";
import { alertOf } from "./banner.js";
import { byId, pause, plural, save, setText } from "./dom.js";
import { plot } from "./plot.js";
import { describeEnd, describeState } from "./words.js";

const PROGRESS_MS = 250;
const CONTINUABLE = ["timeout", "cancelled"];

const eventsFile = (lines) => new Blob([lines.join("\n"), "\n"], { type: "application/x-ndjson" });

export class JobView {
  /**
   * Null, or the job's `id` and `request`, its latest `status`, the `controller` that stops following it, whether it
   * `isStopping` or `isAway`, and its `end` once all its events are here.
   */
  job = null;
  #results;
  #changed;
  #isSaving = false;

  /** `changed` is called when another job is shown, and when all of one is here. */
  constructor(results, changed) {
    this.#results = results;
    this.#changed = changed;
    new ResizeObserver(() => this.#draw()).observe(byId("plot"));
  }

  get isRunning() {
    return Boolean(this.job) && !this.job.end && !this.job.status?.end;
  }

  clear() {
    this.#replace(null);
  }

  show(id, request) {
    const job = { id, request, controller: new AbortController() };
    this.#replace(job);
    this.#watch(job);
    this.#follow(job).catch((error) => {
      if (this.job !== job) return;
      this.clear();
      alertOf(error);
    });
  }

  /** Stops any job. If it is the one on show, that shows at once, and not only when its events have all arrived. */
  async stop(id) {
    const job = this.job?.id === id ? this.job : {};
    if (job.isStopping) return;
    job.isStopping = true;
    this.#draw();
    try {
      job.status = await api.cancel(id);
    } finally {
      job.isStopping = false;
      this.#draw();
    }
  }

  /** Saves all of a job that is done. Of one that runs it saves what is here, under a name that says so. */
  async download() {
    const { id, end } = this.job;
    let lines = this.#results.lines;
    if (end) return save(eventsFile(lines), `job-${id}.jsonl`);
    this.#isSaving = true;
    this.#draw();
    try {
      if (!(await api.status(id)).end) return save(eventsFile(lines), `job-${id}-so-far.jsonl`);
      // The events are fetched anew, as another job may be on show before they have all arrived.
      lines = [];
      await api.follow(id, new AbortController().signal, (more) => more.forEach((line) => lines.push(line)));
      return save(eventsFile(lines), `job-${id}.jsonl`);
    } finally {
      this.#isSaving = false;
      this.#draw();
    }
  }

  #replace(job) {
    this.job?.controller.abort();
    this.job = job;
    this.#results.clear();
    this.#draw();
    this.#changed();
  }

  async #follow(job) {
    await api.follow(job.id, job.controller.signal, (lines) => {
      this.#results.add(lines);
      byId("download").disabled = this.#isSaving;
    });
    if (this.job !== job) return;
    job.end = JSON.parse(this.#results.lines.at(-1));
    job.controller.abort();
    this.#draw();
    this.#changed();
  }

  async #watch(job) {
    const { signal } = job.controller;
    while (!signal.aborted) {
      if (!job.status?.end) {
        const status = await api.status(job.id, { signal, tries: 1 }).catch(() => null);
        job.isAway = !status;
        // Stopping may have brought a later status meanwhile.
        if (status && !job.status?.end) job.status = status;
      }
      this.#draw();
      await pause(PROGRESS_MS);
    }
  }

  #draw() {
    const { job, isRunning } = this;
    const progress = isRunning ? job.status?.progress : null;
    // A screen reader speaks each change of the status, so the figures stand apart from it.
    setText("status", job ? `Job ${job.id}: ${describeJob(job)}` : "");
    setText("progress", job?.status?.end && !job.end ? this.#describeLoading() : describeProgress(progress));
    setText("download", this.#isSaving ? "Fetching all…" : isRunning ? "Download so far" : "Download");
    byId("download").disabled = this.#isSaving || this.#results.lines.length === 0;
    byId("stop").disabled = !isRunning || job.isStopping;
    byId("continue").hidden = !CONTINUABLE.includes((job?.end ?? job?.status?.end)?.status);
    plot(byId("plot"), this.#results.depths, progress);
  }

  #describeLoading() {
    const { events, end } = this.job.status;
    return `${Math.floor((100 * this.#results.lines.length) / events)}% of ${plural(end.answers, "answer")}`;
  }
}

function describeJob({ end, status, isStopping, isAway }) {
  if (end) return describeEnd(end);
  if (status?.end) return `${describeState(status)}; loading`;
  if (isStopping) return "stopping";
  if (isAway) return "waiting for the server";
  if (status?.fault) return "waiting for room on the server's disk";
  return status?.state ?? "starting";
}

function describeProgress(progress) {
  const { answers, band, from_depth: from, to_depth: to, steps, percent } = progress ?? {};
  const done = Number.isInteger(percent) ? `, about ${percent}% done` : "";
  const figures = [progress && plural(answers, "answer"), to && `band ${band}, depths ${from}–${to}${done}`];
  return [...figures, steps && plural(steps, "step")].filter(Boolean).join(" · ");
}
