// A server that goes away, and a proxy that fails.

import assert from "node:assert/strict";
import { download, onPage, run, screenshot, shows } from "./harness.js";

onPage("the banner is in sight just while the server is away", { width: 400 }, async (page, { server }) => {
  await run(page, "spin", "spin :- spin.");
  await shows(page, "#status", "running");
  await server.kill();
  await page.locator("#jobs").scrollIntoViewIfNeeded();
  await page.fill("#query", "missing");
  await shows(page, "#alert", "The server does not answer");
  await shows(page, "#status", "waiting for the server");
  await page.locator("#jobs").scrollIntoViewIfNeeded();
  const { y, height } = await page.locator("#alert").boundingBox();
  assert((await page.evaluate(() => scrollY)) > 100 && y >= 0 && y + height < 760, `the banner is at ${y}`);
  await screenshot(page, "away.png", false);

  await server.start();
  await page.locator("#alert").waitFor({ state: "hidden" });
  await shows(page, "#diagnostics", "missing");
  await page.click("#stop");
  await shows(page, "#status", "0 answers; stopped");
});

const badGateway = (route) => route.fulfill({ status: 502, contentType: "text/html", body: "<h1>Bad Gateway</h1>" });

const cutAt = (length) => async (route) => route.fulfill({ body: (await (await route.fetch()).text()).slice(0, length) });

onPage("a proxy's 502s and cut streams lose no event, and start no second job", {}, async (page, { server }) => {
  // The server takes the job, but its reply is lost.
  await page.route(/v1\/jobs$/, (route) => route.fetch().then(() => badGateway(route)), { times: 1 });
  const mishaps = [badGateway, cutAt(0), cutAt(100), (route) => route.abort(), cutAt(-5)];
  await page.route(/\/events/, (route) => (mishaps.shift() ?? ((whole) => whole.continue()))(route));
  await run(page, "queens(6, Columns)");
  await shows(page, "#status", "4 answers; there are no more");
  const { events } = await download(page, () => page.click("#download"));
  assert.deepEqual(events.map(({ seq }) => seq), [1, 2, 3, 4, 5]);
  assert.deepEqual([mishaps, await server.jobs()], [[], ["1 exhausted"]]);
  assert(!(await page.isVisible("#alert")));
});

onPage("signs of life do not show among the answers", { flags: ["--heartbeat", "1ms"] }, async (page) => {
  await run(page, "queens(8, Columns)");
  await shows(page, "#status", "92 answers");
  const bars = await page.locator("#plot .bar title").allTextContents();
  assert.equal(bars.reduce((sum, title) => sum + parseInt(title, 10), 0), 92);
});
