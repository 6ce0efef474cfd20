// Runs a test on the web page in headless Chromium, against the real server.
//
// DODONA names the binary, by default the debug build. CHROMIUM names the browser, if it is not on PATH.
// Screenshots go to the folder SCREENSHOTS, if that is set. PATIENCE_MS is how long a test waits for the page.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";

const DODONA = process.env.DODONA ?? path.join(process.env.CARGO_TARGET_DIR ?? "target", "debug", "dodona");
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 120_000);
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

/** A server with a folder of its own. It keeps its port when it is started again. */
class Server {
  origin = "http://127.0.0.1:0";
  data = fs.mkdtempSync(path.join(os.tmpdir(), "dodona-"));
  #process = null;
  #token;
  #flags;

  constructor(token, flags) {
    this.#token = token;
    this.#flags = flags;
  }

  async start() {
    const env = { ...process.env, RUST_LOG: "error", DODONA_TOKEN: this.#token };
    const flags = ["serve", "--listen", new URL(this.origin).host, "--data", this.data, ...this.#flags];
    this.#process = spawn(DODONA, flags, { env, stdio: ["ignore", "pipe", "inherit"] });
    await once(this.#process, "spawn");
    this.origin = String(await once(this.#process.stdout, "data")).trim().replace("listening on ", "");
  }

  async kill() {
    if (this.#process?.kill("SIGKILL")) await once(this.#process, "exit");
  }

  /** Its jobs, the newest first, each as its id and how it stands. */
  async jobs() {
    const { jobs } = await (await fetch(`${this.origin}/v1/jobs`)).json();
    return jobs.map(({ id, state, end }) => `${id} ${end?.status ?? state}`);
  }
}

/**
 * A test on the page of a new server. Besides the page, `body` gets the `server` and a way to `openTab`. No page may
 * raise an error, or load anything from elsewhere.
 */
export function onPage(name, { token, width = 1280, flags = [] }, body) {
  test(name, async (context) => {
    const server = new Server(token, flags);
    const profile = await browser.newContext({ viewport: { width, height: 760 } });
    context.after(async () => {
      await profile.close();
      await server.kill();
      fs.rmSync(server.data, { recursive: true });
    });
    await server.start();
    const faults = [];
    profile.setDefaultTimeout(PATIENCE_MS);
    profile.on("weberror", (error) => faults.push(error.error().message));
    profile.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
    profile.on("request", (request) => request.url().includes(server.origin) || faults.push(request.url()));
    const openTab = async () => {
      const page = await profile.newPage();
      await page.goto(server.origin);
      await page.locator("#example option").nth(1).waitFor({ state: "attached" });
      return page;
    };
    await body(await openTab(), { server, openTab });
    assert.deepEqual(faults, []);
  });
}

export const shows = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor();

export async function run(page, query, program) {
  if (program !== undefined) await page.fill("#program", program);
  await page.fill("#query", query);
  await page.press("#query", "Enter");
}

/** Holds back the requests to a URL, until the function that it gives is called. */
export async function holdBack(page, url) {
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  await page.route(url, (route) => released.then(() => route.continue()));
  return release;
}

/** The name and the events of the file that `action` downloads. */
export async function download(page, action) {
  const [file] = await Promise.all([page.waitForEvent("download"), action()]);
  const lines = fs.readFileSync(await file.path(), "utf8").trimEnd().split("\n");
  return { name: file.suggestedFilename(), events: lines.map((line) => JSON.parse(line)) };
}

export async function screenshot(page, name, fullPage = true) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: path.join(folder, name), fullPage });
}
