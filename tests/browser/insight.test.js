// Derivations and trees.

import assert from "node:assert/strict";
import fs from "node:fs";
import { onPage, run, screenshot, shows } from "./harness.js";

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
