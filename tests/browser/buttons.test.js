// Run, Stop, Continue, Remove and Download, in impatient hands.

import assert from "node:assert/strict";
import { download, holdBack, onPage, run, screenshot, shows } from "./harness.js";

const EVENTS = /\/events/;

onPage("stopping again and again removes nothing", {}, async (page, { server }) => {
  await run(page, "spin", "spin :- spin.");
  await shows(page, "#status", "running");
  for (let press = 0; press < 20; press++) await page.keyboard.press("Escape");
  await shows(page, "#status", "0 answers; stopped");

  await page.click("#run");
  const place = await page.getByLabel("Stop job 2").boundingBox();
  const clickStop = () => page.mouse.click(place.x + place.width / 2, place.y + place.height / 2);
  await clickStop();
  await shows(page, "#jobs li:first-child", "stopped");
  await clickStop();
  await page.keyboard.press("Enter");

  // The page has not heard that this job is done.
  await holdBack(page, EVENTS);
  await page.route(/jobs\/3$/, (route) => (route.request().method() === "GET" ? route.abort() : route.continue()));
  await run(page, "true");
  await shows(page, "#jobs li:first-child", "finished");
  await page.click("#stop");
  await shows(page, "#status", "Job 3: finished");
  assert.deepEqual(await server.jobs(), ["3 exhausted", "2 cancelled", "1 cancelled"]);
});

onPage("Stop shows at once, however many events are still to come", {}, async (page) => {
  const sendEvents = await holdBack(page, EVENTS);
  const sendStop = await holdBack(page, /keep=true/);
  await page.selectOption("#dialect", "prolog");
  await run(page, "between(1, 5000, N) ; repeat, fail", "");
  await shows(page, "#progress", "5,000 answers");
  await page.click("#stop");
  assert.equal(await page.textContent("#status"), "Job 1: stopping");
  sendStop();
  await shows(page, "#status", "Job 1: stopped; loading");
  sendEvents();
  await shows(page, "#status", "5,000 answers; stopped");
});

onPage("a double click starts one job, and removes one", {}, async (page, { server }) => {
  /** The second click comes after the first has had all its effect. */
  async function doubleClick(button, effect) {
    await button.hover();
    for (const clickCount of [1, 2]) {
      await page.mouse.down({ clickCount });
      await page.mouse.up({ clickCount });
      await effect();
    }
  }
  await doubleClick(page.locator("#run"), () => shows(page, "#status", "4 answers"));
  await run(page, "spin", "spin :- spin.");
  await shows(page, "#status", "running");
  await page.keyboard.press("Control+Enter");
  await page.click("#stop");
  await shows(page, "#jobs li:first-child", "stopped");
  assert.deepEqual(await server.jobs(), ["2 cancelled", "1 exhausted"]);

  const remove = page.getByLabel("Remove job 2");
  await doubleClick(remove, () => remove.waitFor({ state: "detached" }));
  assert.equal(await page.textContent("#status"), "");
  await run(page, "true");
  await shows(page, "#status", "1 answer");
  assert.deepEqual(await server.jobs(), ["3 exhausted", "1 exhausted"]);
});

onPage("a download has all of a finished job, and says so if the job still runs", {}, async (page) => {
  await page.selectOption("#dialect", "prolog");
  await run(page, "N = 1 ; repeat, fail", "");
  await shows(page, "#results li", "N = 1");
  const partial = await download(page, () => page.getByText("Download so far").click());
  assert.deepEqual([partial.name, partial.events.length], ["job-1-so-far.jsonl", 1]);
  await page.click("#stop");

  // The page's own stream stops after one event.
  const first = '{"seq":1,"type":"answer","depth":0,"bindings":{"N":"1"}}\n';
  await page.route(/2\/events\?after=0/, (route) => route.fulfill({ body: first }), { times: 1 });
  await holdBack(page, /2\/events\?after=1$/);
  await run(page, "between(1, 3000, N)");
  await shows(page, "#status", "Job 2: finished; loading");
  const whole = await download(page, () => page.click("#download"));
  assert.deepEqual([whole.name, whole.events.length, whole.events.at(-1).type], ["job-2.jsonl", 3001, "end"]);
});

onPage("a job that ran out of time goes on, with the answers that it had", {}, async (page, { server }) => {
  await page.selectOption("#dialect", "prolog");
  await page.fill("#timeout", "2s");
  await run(page, "between(1, 3, N) ; repeat, fail", "");
  await shows(page, "#status", "out of time");
  await screenshot(page, "out-of-time.png");
  await page.fill("#timeout", "1h");
  const [sent] = await Promise.all([page.waitForRequest(/continues=1/), page.dblclick("#continue")]);
  assert.equal(sent.postDataJSON().timeout, "1h");
  await shows(page, "#status", "Job 2: running");
  await shows(page, "#results li", "N = 3");
  assert.deepEqual(await server.jobs(), ["2 running", "1 timeout"]);
});
