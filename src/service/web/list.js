// The list of the server's jobs, a page at a time.

import { list } from "./api.js";
import { attempt } from "./banner.js";
import { byId, element, onPress, pause, plural } from "./dom.js";
import { describeState } from "./words.js";

const REFRESH_MS = 2000;
const PAGE = 20;

export class JobList {
  #actions;
  /** The page on show, and the next. */
  #before = null;
  #next = null;
  /** Counts the requests, so that a late answer does not undo a newer one. */
  #asked = 0;
  #drawn = 0;

  /** `open`, `stop` and `remove` are given a job's id, and `shown` gives that of the job on show. */
  constructor(actions) {
    this.#actions = actions;
    byId("older").addEventListener("click", () => this.turnTo(this.#next));
    byId("newer").addEventListener("click", () => this.turnTo(null));
  }

  async keepFresh() {
    for (;;) {
      if (!document.hidden) await this.refresh();
      await pause(REFRESH_MS);
    }
  }

  turnTo(before) {
    this.#before = before;
    return this.refresh();
  }

  /** It is asked for again soon, so a failure needs no word. */
  async refresh() {
    const asked = ++this.#asked;
    const page = await list(PAGE, this.#before).catch(() => null);
    if (page && asked > this.#drawn) {
      this.#drawn = asked;
      this.#draw(page);
    }
  }

  #draw({ jobs, next }) {
    this.#next = next;
    byId("older").hidden = !next;
    byId("newer").hidden = !this.#before;
    // Entries are changed in place, so that the keyboard's focus stays where it is.
    const entries = new Map(Array.from(byId("jobs").children, (entry) => [entry.dataset.id, entry]));
    entries.forEach((entry, id) => jobs.some((job) => job.id === id) || entry.remove());
    jobs.forEach((job, index) => {
      const entry = entries.get(job.id) ?? byId("jobs").insertBefore(this.#newEntry(job), byId("jobs").children[index]);
      const [opener, state, stop, remove] = entry.children;
      entry.setAttribute("aria-current", job.id === this.#actions.shown());
      state.textContent = `${describeState(job)} · ${plural(job.progress.answers, "answer")}`;
      if (job.end && document.activeElement === stop) opener.focus();
      stop.disabled = Boolean(job.end);
      remove.disabled = !job.end;
    });
  }

  /** Stop and Remove each have a place of their own, so that pressing the one again never hits the other. */
  #newEntry({ id, query }) {
    const button = (className, text, action) => {
      const made = element("button", className, text);
      onPress(made, () => attempt(() => action(id)).then(() => this.refresh()));
      return made;
    };
    const { open, stop, remove } = this.#actions;
    const buttons = [button("", "Stop", stop), button("", "Remove", remove)];
    for (const made of buttons) made.setAttribute("aria-label", `${made.textContent} job ${id}`);
    const entry = element("li", "", button("open", `${id}. ${query}`, open), element("span", ""), ...buttons);
    entry.dataset.id = id;
    return entry;
  }
}
