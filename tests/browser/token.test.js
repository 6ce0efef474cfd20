// A server that needs its token.

import assert from "node:assert/strict";
import { onPage, screenshot, shows } from "./harness.js";

async function enter(page, token) {
  await page.keyboard.insertText(token);
  await page.keyboard.press("Enter");
}

onPage("a wrong token is told so, and spaces are dropped", { token: "sesame", width: 400 }, async (page) => {
  await page.locator("#token").waitFor();
  for (const wrong of ["barley", "barley", "sésame"]) {
    await enter(page, wrong);
    await shows(page, "#login-fault", "not this server's token");
    assert.equal(await page.inputValue("#token"), "");
  }
  await screenshot(page, "token.png", false);
  await enter(page, " sesame\u00a0 ");
  await page.click("#run");
  await shows(page, "#status", "4 answers");
  await page.reload();
  await shows(page, "#status", "4 answers");
  assert(!(await page.isVisible("#login")));
});
