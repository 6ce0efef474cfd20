// Editing a program, running it and reading its answers.

import assert from "node:assert/strict";
import { download, onPage, run, screenshot, shows } from "./harness.js";

onPage("an example runs, and its job can be downloaded, opened again and removed", {}, async (page) => {
  await run(page, "queens(6, Columns)");
  await shows(page, "#status", "4 answers; there are no more");
  await shows(page, "#results li", "Columns = [5,3,1,6,4,2]");
  const { events } = await download(page, () => page.click("#download"));
  assert.deepEqual(events[4], { seq: 5, type: "end", status: "exhausted", answers: 4 });

  await page.selectOption("#example", "lambda");
  await page.fill("#limit", "3000");
  await run(page, "has_type([], Term, Type)");
  await shows(page, "#jobs li", "at its limit · 3,000 answers");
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
  await shows(page, "#alert", "Time: expected a number and a unit");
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
