// What the page says of a program and of its answers.

import assert from "node:assert/strict";
import { onPage, run, screenshot, shows } from "./harness.js";

onPage("answers are marked once their program is edited, and go when another is opened", {}, async (page) => {
  await page.check("#explain");
  await run(page, "p(X)", "p(1).");
  await shows(page, "#status", "1 answer");
  assert(!(await page.isVisible("#stale")));
  await page.fill("#program", "q(0).\np(2).");
  await shows(page, "#stale", "another program");
  await screenshot(page, "stale.png");
  await page.getByText("Why?").click();
  await shows(page, "#why-steps", "line 1");
  assert.equal(await page.locator("#why-steps button").count(), 0);
  await page.keyboard.press("Escape");

  await page.click("#reopen");
  await page.locator("#stale").waitFor({ state: "hidden" });
  assert.equal(await page.inputValue("#program"), "p(1).");
  await page.selectOption("#example", "lambda");
  await page.locator("#results li").first().waitFor({ state: "detached" });
  assert.equal(await page.textContent("#status"), "");
});

onPage("a run-time error has its line and its hint", { width: 400 }, async (page, { server }) => {
  await run(page, "p(X)", "q(1).\n\np(X) :- \\+ q(X).\n");
  await shows(page, "#status", "ended by an error");
  const lines = await (await fetch(`${server.origin}/v1/jobs/1/events`)).text();
  const { line, hint } = JSON.parse(lines.trim().split("\n").at(-2));
  assert(line === 3 && hint, lines);
  for (const place of ["#results .error", "#diagnostics .error"]) {
    for (const text of ["line 3", hint]) await shows(page, place, text);
  }
  await shows(page, "#shade .error .number", "3");
  await screenshot(page, "error.png");
  await page.click("#results .error button");
  const before = await page.evaluate(() => document.activeElement.value.slice(0, document.activeElement.selectionStart));
  assert.equal(before.split("\n").length, 3);
});

onPage("refusals are in the page's own words", { flags: ["--max-body", "5kB", "--max-output", "1kB"] }, async (page) => {
  const says = async (text) => {
    await shows(page, "#alert", text);
    assert.doesNotMatch(await page.textContent("#alert"), /field|column|`|--/);
  };
  await page.fill("#timeout", "60");
  await run(page, "true", "");
  await says("Time: expected a number and a unit, such as 300ms");
  await page.fill("#timeout", "");
  await page.fill("#limit", "1e20");
  await run(page, "true");
  await says("Limit: expected a whole number");
  await page.fill("#limit", "");
  await run(page, " ");
  await says("Type a query first");
  await run(page, "true", "%".repeat(6000));
  await says("larger than this server takes");
  await page.selectOption("#dialect", "prolog");
  await run(page, "repeat", "");
  await shows(page, "#diagnostics", "set a Limit, or tick Count only");
  assert(!(await page.isVisible("#alert")));
});

onPage("Prolog under the dod dialect gets a hint, which changes the dialect", {}, async (page) => {
  // The query is still the example's.
  await page.fill("#program", "parent(tom, bob).\nparent(bob, ann).");
  await shows(page, "#diagnostics li:first-child", "set Dialect to Prolog");
  await screenshot(page, "dialect.png");
  await page.locator("#diagnostics button").first().click();
  await run(page, "parent(tom, X)");
  await shows(page, "#results li", "X = bob");
});

onPage("no example opens with a diagnostic", {}, async (page) => {
  const names = await page.locator("#example option").allTextContents();
  assert(names.includes("streams"));
  for (const name of names.slice(1)) {
    await page.selectOption("#example", name);
    const program = await page.inputValue("#program");
    await page.dispatchEvent("#query", "input");
    const response = await page.waitForResponse((one) => one.request().postDataJSON()?.program === program);
    assert.equal(response.headers()["content-length"], "0", name);
  }
});

onPage("the tree of an unknown predicate is its error alone", {}, async (page) => {
  await page.selectOption("#dialect", "prolog");
  await page.fill("#program", "");
  await page.fill("#query", "nothing(X)");
  await page.click("#draw");
  await page.check("#tree-as-text");
  await shows(page, "#tree-text", "0 steps: 1 error");
  assert.doesNotMatch(await page.textContent("#tree-text"), /alternative/);
});
