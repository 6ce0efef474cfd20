// What was typed is not lost.

import assert from "node:assert/strict";
import { onPage, run, screenshot, shows } from "./harness.js";

const values = (page, ...ids) => Promise.all(ids.map((id) => page.inputValue(`#${id}`)));

onPage("there is a way back from an example and from a job", { width: 400 }, async (page) => {
  await run(page, "queens(4, Columns)");
  await shows(page, "#status", "2 answers");
  await page.fill("#program", "mine(1).");
  await page.fill("#query", "mine(X)");
  for (const open of [() => page.selectOption("#example", "countdown"), () => page.click("#jobs .open")]) {
    await open();
    await page.click("#back");
    assert.deepEqual(await values(page, "program", "query", "dialect"), ["mine(1).", "mine(X)", "dod"]);
  }

  // Editing what was opened makes a second program.
  await page.selectOption("#example", "lambda");
  await screenshot(page, "back.png");
  await page.fill("#program", "other(2).");
  await page.selectOption("#drafts", { index: 2 });
  assert.equal(await page.inputValue("#program"), "mine(1).");
  await page.selectOption("#drafts", { index: 1 });
  assert.equal(await page.inputValue("#program"), "other(2).");
});

async function assertRestored(tab) {
  await shows(tab, "#status", "Job 1: running");
  assert.deepEqual(await values(tab, "program", "query", "timeout", "limit"), ["spin :- spin.", "spin, tr", "5min", "7"]);
  assert(await tab.isChecked("#explain"));
}

onPage("a reload and a new tab have the last keys, the settings and the job", {}, async (page, { openTab }) => {
  await page.fill("#timeout", "5min");
  await page.fill("#limit", "7");
  await page.check("#explain");
  await run(page, "spin", "spin :- spin.");
  await shows(page, "#status", "Job 1: running");
  // No timer has the chance to save anything.
  await page.evaluate(() => {
    document.getElementById("query").focus();
    document.execCommand("insertText", false, ", tr");
    location.reload();
  });
  await page.waitForEvent("load");
  await assertRestored(page);
  await page.close();
  await assertRestored(await openTab());
});

onPage("two tabs do not overwrite each other's programs", {}, async (page, { openTab }) => {
  await page.fill("#program", "shared.");
  const second = await openTab();
  await second.fill("#program", "second.");
  await page.fill("#program", "first.");
  await second.reload();
  await shows(second, "#shade", "second.");
  const titles = await second.locator("#drafts option").allTextContents();
  assert.deepEqual(titles.slice(1).map((title) => title.split(" · ")[0]), ["first.", "second."]);
});

onPage("a browser that stores nothing says so, and still has the way back", {}, async (page) => {
  await page.evaluate(() => {
    Storage.prototype.setItem = () => {
      throw new DOMException("", "QuotaExceededError");
    };
  });
  await page.fill("#program", "mine(1).");
  await shows(page, "#alert", "does not keep your program");
  await page.selectOption("#example", "lambda");
  await page.click("#back");
  assert.equal(await page.inputValue("#program"), "mine(1).");
});
