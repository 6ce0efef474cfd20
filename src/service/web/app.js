// The page: joins the form, the job on show and the list of jobs, and keeps them in step.

import * as api from "./api.js";
import { alertWith, attempt } from "./banner.js";
import { Checker } from "./checker.js";
import { byId, onPress } from "./dom.js";
import { Drafts } from "./drafts.js";
import { Editor } from "./editor.js";
import { FIELDS, Form, fieldsOf, haveSameProgram } from "./form.js";
import { Derivations, Tree } from "./insight.js";
import { JobView } from "./job.js";
import { JobList } from "./list.js";
import { Results } from "./results.js";
import { QUERY } from "./words.js";

const UNSAVED = "This browser does not keep your program, as its storage is full or blocked. Copy it before you leave.";
const LONGEST_TITLE = 40;

const examples = await api.examples();
const editor = new Editor(byId("program"), byId("shade"), byId("diagnostics"), pickDiagnostic);
const form = new Form(editor);
const checker = new Checker(form, editor);
const drafts = new Drafts();
/** Leads to the lines of the job on show, which mean nothing in another program. */
const lines = {
  areValid: () => Boolean(view.job) && haveSameProgram(view.job.request, form.source),
  goTo: (place) => editor.goTo(place),
};
const results = new Results(byId("results"), (index) => derivations.open(index), lines);
const derivations = new Derivations(results, lines);
const tree = new Tree();
const view = new JobView(results, jobChanged);
const list = new JobList({ open, stop: (id) => view.stop(id), remove, shown: () => view.job?.id });
let isStarting = false;
/** Counts what was put in the form, so that a job whose request is late in coming does not replace something newer. */
let turns = 0;

function pickDiagnostic(fault) {
  if (fault.code === "other-dialect") {
    form.fields = { dialect: "prolog" };
    edited("dialect");
  } else if (fault.file === QUERY) {
    byId("query").focus();
  }
}

/** The user has changed this field. */
function edited(id) {
  const draft = drafts.current;
  const isKept = drafts.edit(form.fields, id === "program");
  if (id === "program") byId("example").value = "";
  if (["program", "dialect", "query"].includes(id)) checker.changed();
  if (draft !== drafts.current) offerDrafts();
  if (!keepInStep() || !isKept) alertWith(UNSAVED);
}

/** Puts another program in the form, once `drafts` has been told whose it is. */
function load(fields) {
  turns += 1;
  form.fields = fields;
  byId("example").value = "";
  checker.changed();
  editor.showDiagnostics([]);
  offerDrafts();
  if (!lines.areValid()) view.clear();
  keepInStep();
}

function jobChanged() {
  keepInStep();
  list.refresh();
}

/** Marks answers that belong to another program, and saves the page's state. False if that fails. */
function keepInStep() {
  const areValid = lines.areValid();
  const isStale = Boolean(view.job) && !areValid;
  byId("stale").hidden = !isStale;
  byId("results").classList.toggle("stale", isStale);
  results.refresh();
  const hasSameQuery = view.job?.request.query === form.source.query;
  checker.showRun(areValid ? results.errors.filter(({ file }) => file !== QUERY || hasSameQuery) : []);
  return drafts.saveState(form.fields, view.job?.id);
}

const title = ({ form: { program }, time }) => {
  const when = new Date(time).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
  return `${program.trimStart().split("\n", 1)[0].slice(0, LONGEST_TITLE)} · ${when}`;
};

function offerDrafts() {
  const all = drafts.all();
  byId("drafts").replaceChildren(new Option("Choose", ""), ...all.map((draft) => new Option(title(draft), draft.key)));
  byId("drafts").value = all.some(({ key }) => key === drafts.current) ? drafts.current : "";
  byId("drafts").parentElement.hidden = all.length === 0;
  byId("back").hidden = all.length === 0 || Boolean(drafts.current);
}

/** Without a key, the latest. */
function openDraft(key) {
  const draft = drafts.all().find((one) => !key || one.key === key);
  if (!draft) return;
  drafts.select(draft);
  load(draft.form);
}

function openExample({ name, program, dialect, query }) {
  drafts.select(null);
  load({ program, dialect, query });
  byId("example").value = name;
}

async function open(id) {
  const turn = ++turns;
  const { request } = await api.status(id);
  if (turn !== turns) return;
  if (!haveSameProgram(request, form.source)) drafts.select(null);
  load(fieldsOf(request));
  view.show(id, request);
}

async function remove(id) {
  await api.remove(id);
  if (view.job?.id === id) view.clear();
}

async function start(job, earlier) {
  if (isStarting) return;
  isStarting = true;
  try {
    view.show(await api.submit(job, earlier), job);
    list.turnTo(null);
  } finally {
    isStarting = false;
  }
}

async function run() {
  const isUnderWay = view.isRunning && JSON.stringify(view.job.request) === JSON.stringify(form.job);
  if (!isUnderWay) await start(form.job);
}

async function drawTree() {
  if (byId("ask").reportValidity()) tree.open(await api.tree(form.job));
}

/** Brings back the form, and the job that was on show if the server still has it. */
async function restore() {
  const state = drafts.restore();
  if (!state?.form) return openExample(examples[0]);
  load(state.form);
  if (!state.job) return;
  // Until the server answers, another reload must not lose the job.
  drafts.saveState(state.form, state.job);
  const turn = turns;
  const status = await api.status(state.job, { tries: Infinity }).catch(() => null);
  if (status && turn === turns && !view.job) view.show(state.job, status.request);
}

const press = (id, action) => onPress(byId(id), () => attempt(action));

for (const id of FIELDS) byId(id).addEventListener("input", () => edited(id));
byId("example").addEventListener("change", ({ target }) => {
  if (target.value) openExample(examples[target.selectedIndex - 1]);
});
byId("drafts").addEventListener("change", ({ target }) => target.value && openDraft(target.value));
byId("program").addEventListener("change", offerDrafts);
// Another tab has changed them.
addEventListener("storage", offerDrafts);
press("back", () => openDraft());
press("reopen", () => open(view.job.id));
press("stop", () => view.stop(view.job.id));
press("continue", () => start({ ...view.job.request, timeout: form.job.timeout }, view.job.id));
press("download", () => view.download());
press("draw", drawTree);
// The second click of a double click submits nothing.
byId("run").addEventListener("click", (event) => event.detail > 1 && event.preventDefault());
byId("ask").addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(run);
});
document.addEventListener("keydown", (event) => {
  const isShortcut = event.key === "Enter" && (event.ctrlKey || event.metaKey);
  if (document.querySelector("dialog[open]")) return;
  if (event.repeat && (isShortcut || (event.key === "Enter" && event.target.closest("#ask, #jobs")))) {
    // A key that is held down presses nothing a second time.
    event.preventDefault();
  } else if (isShortcut) {
    event.preventDefault();
    byId("ask").requestSubmit();
  } else if (event.key === "Escape") {
    byId("stop").click();
  }
});

byId("example").append(...examples.map(({ name }) => new Option(name)));
restore();
list.keepFresh();
