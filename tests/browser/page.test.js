// The web page in headless Chromium, against the real server.
//
// DODONA names the binary, by default the debug build. CHROMIUM names the browser, if it is not on PATH.
// Screenshots go to the folder SCREENSHOTS, if that is set.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";

const DODONA = process.env.DODONA ?? path.join(process.env.CARGO_TARGET_DIR ?? "target", "debug", "dodona");
const PATIENCE_MS = 120_000;
const FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
let browser;

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const folders = process.env.PATH.split(path.delimiter);
  const onPath = folders.flatMap((folder) => names.map((name) => path.join(folder, name)));
  const found = (process.env.CHROMIUM ? [process.env.CHROMIUM] : onPath).find((file) => fs.existsSync(file));
  assert(found, "Chromium is missing: install it (apt-get install chromium), or set CHROMIUM to its path");
  return found;
}

before(async () => {
  browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
});
after(() => browser?.close());

/** A test on the page of a new server. The page may raise no error, and load nothing from elsewhere. */
function onPage(name, { token, width = 1280 }, body) {
  test(name, async (context) => {
    const data = fs.mkdtempSync(path.join(os.tmpdir(), "dodona-"));
    const env = { ...process.env, RUST_LOG: "error", DODONA_TOKEN: token };
    const flags = ["serve", "--listen", "127.0.0.1:0", "--data", data];
    const server = spawn(DODONA, flags, { env, stdio: ["ignore", "pipe", "inherit"] });
    await once(server, "spawn");
    const page = await browser.newPage({ viewport: { width, height: 760 } });
    context.after(async () => {
      await page.close();
      if (server.kill("SIGKILL")) await once(server, "exit");
      fs.rmSync(data, { recursive: true });
    });
    const origin = String(await once(server.stdout, "data")).trim().replace("listening on ", "");
    const faults = [];
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
    page.on("request", (request) => request.url().includes(origin) || faults.push(request.url()));
    await page.goto(origin);
    await page.locator("#shade .comment").first().waitFor();
    await body(page);
    assert.deepEqual(faults, []);
  });
}

const shows = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor();

async function run(page, query, program) {
  if (program !== undefined) await page.fill("#program", program);
  await page.fill("#query", query);
  await page.press("#query", "Enter");
}

async function screenshot(page, name) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: path.join(folder, name), fullPage: true });
}

onPage("an example runs, and its job can be downloaded, opened again and removed", {}, async (page) => {
  await run(page, "queens(6, Columns)");
  await shows(page, "#status", "4 answers; there are no more");
  await shows(page, "#results li", "Columns = [5,3,1,6,4,2]");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  const events = fs.readFileSync(await download.path(), "utf8").trimEnd().split("\n");
  assert.deepEqual(JSON.parse(events[4]), { seq: 5, type: "end", status: "exhausted", answers: 4 });

  await page.selectOption("#example", "lambda");
  await page.fill("#limit", "3000");
  await run(page, "has_type([], Term, Type)");
  await shows(page, "#jobs li", "limit · 3,000 answers");
  await shows(page, "#status", "3,000 answers");
  const bars = await page.locator("#plot .bar title").allTextContents();
  assert.equal(bars.reduce((sum, title) => sum + parseInt(title.replaceAll(",", ""), 10), 0), 3000);
  await screenshot(page, "wide.png");

  await page.click("#jobs >> text=queens(6");
  await shows(page, "#status", "Job 1: 4 answers");
  assert.match(await page.inputValue("#program"), /N queens/);
  await page.getByLabel("Remove job 2").click();
  await page.locator("#jobs li").nth(1).waitFor({ state: "detached" });
});

onPage("a diagnostic stands at its line, and leads there", { width: 390 }, async (page) => {
  await run(page, "queens(6, Columns)");
  await shows(page, "#status", "4 answers");
  await page.fill("#program", "p(1).\n\nq(X) :- r(X).\n");
  await shows(page, "#shade .error .number", "3");
  assert.match(await page.textContent("#shade .error .note"), /r\/1/);
  await page.locator("#diagnostics button").first().press("Enter");
  assert.equal(await page.evaluate(() => document.activeElement.selectionStart), 15);
  assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page is too wide");
  await screenshot(page, "narrow.png");
});

onPage("the keyboard starts and stops an endless search, which shows its band", {}, async (page) => {
  await page.fill("#query", "spin");
  await page.fill("#program", "spin :- spin.");
  await page.keyboard.press("Control+Enter");
  await shows(page, "#progress", /band \d+, depths/);
  await page.locator("#plot .band").waitFor();
  await page.keyboard.press("Escape");
  await shows(page, "#status", "0 answers; stopped");
  await page.keyboard.press("Tab");
  assert.equal(await page.evaluate(() => document.activeElement.id), "query");
});

onPage("the keyboard leads from an answer to its derivation, and on to a clause", {}, async (page) => {
  await page.selectOption("#example", "lambda");
  await page.getByLabel("Explain").press("Space");
  await run(page, "typed(2, Term, Type)");
  await shows(page, "#status", "2 answers");
  await page.locator("#results button").nth(1).waitFor();
  await page.focus("#results");
  for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
  await shows(page, "#why-title", "Term = lam(lam(var(0)))");
  await page.keyboard.press("Enter");
  await shows(page, "#why-steps", "size(lam(var(1))) ->> 1");
  await screenshot(page, "derivation.png");
  await page.keyboard.press("Enter");
  await shows(page, "#why-note", "there is no later answer");
  for (const key of ["Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  const rest = await page.evaluate(() => document.activeElement.value.slice(document.activeElement.selectionStart));
  assert.match(rest, /^typed\(N, Term, Type\)/);
  await screenshot(page, "explained.png");
});

onPage("the tree comes as a picture and as text", {}, async (page) => {
  await page.fill("#query", "queens(4, Columns)");
  await page.press("#draw", "Enter");
  await page.waitForFunction(() => document.querySelector("#tree img")?.naturalWidth > 0);
  await screenshot(page, "tree.png");
  await page.keyboard.press("Space");
  await shows(page, "#tree-text:visible", "answer: Columns = [3,1,4,2]");
  assert(!(await page.isVisible("#tree img")));
  await screenshot(page, "tree-text.png");
  const [download] = await Promise.all([page.waitForEvent("download"), page.press("#tree-save", "Enter")]);
  assert.match(fs.readFileSync(await download.path(), "utf8"), /^<svg .*queens\(4, Columns\)/s);
  await page.keyboard.press("Escape");
  assert.equal(await page.evaluate(() => document.activeElement.id), "draw");
  await page.fill("#query", "nothing");
  await page.click("#draw");
  await shows(page, "#alert", "nothing");
});

onPage("derivations and trees stay text, and fit a narrow screen", { width: 390 }, async (page) => {
  const markup = "<img src=x onerror=alert(1)>";
  await page.selectOption("#dialect", "prolog");
  await page.check("#explain");
  await run(page, "p(X)", `p('${markup}').\np('</svg>&').`);
  await page.locator("#results button").first().click();
  for (const place of ["#why-title", "#why-steps .clause"]) await shows(page, place, markup);
  await screenshot(page, "narrow-derivation.png");
  await page.keyboard.press("Escape");
  await page.click("#draw");
  await page.waitForFunction(() => document.querySelector("#tree img")?.naturalWidth > 0);
  await page.check("#tree-as-text");
  await shows(page, "#tree-text", markup);
  assert.equal(await page.locator("img").count(), 1);
  assert(await page.evaluate(() => document.querySelector("#tree").getBoundingClientRect().right <= innerWidth));
});

onPage("programs, answers and refusals stay text", {}, async (page) => {
  const markup = "<img src=x onerror=alert(1)>";
  await page.selectOption("#dialect", "prolog");
  await run(page, `X = '${markup}', write(X), nl`, `% ${markup}\n:- use_module(library('${markup}')).`);
  for (const place of ["#shade", "#diagnostics", "#results .answer", "#results .output", "#jobs"]) {
    await shows(page, place, markup);
  }
  assert.equal(await page.locator("img").count(), 0);
  await page.fill("#timeout", "soon");
  await run(page, "true");
  await shows(page, "#alert", "field `timeout`");
});

onPage("a million answers put only those in view on the page", {}, async (page) => {
  await page.selectOption("#dialect", "prolog");
  await page.fill("#timeout", "");
  await run(page, "between(1, 1000000, N)", "");
  await shows(page, "#status", "1,000,000 answers; there are no more");
  await page.press("#results", "End");
  await shows(page, "#results li", "N = 1000000");
  assert((await page.locator("#results li").count()) < 50);
});

onPage("the page asks for the server's token", { token: "sesame" }, async (page) => {
  await page.fill("#token", "sesame");
  await page.keyboard.press("Enter");
  await page.click("#run");
  await shows(page, "#status", "4 answers");
});
