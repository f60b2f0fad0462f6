// The reading pages in Chromium. BLOG names the executable; CHROMIUM the browser, if not on PATH.
const assert = require("node:assert/strict");
const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const { mkdtempSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { createInterface } = require("node:readline");
const { after, before, test } = require("node:test");
const { chromium } = require("playwright-core");

const runtime = mkdtempSync(join(tmpdir(), "blog-"));
let blog, browser, baseURL;

before(async () => {
  const env = { APP_ENV: "dev", APP__RUNTIME_PATH: runtime };
  blog = spawn(process.env.BLOG, ["serve", "--port", "0"], { env, stdio: ["ignore", "pipe", "ignore"] });
  const [line] = await once(createInterface(blog.stdout), "line", { signal: AbortSignal.timeout(60_000) });
  baseURL = line.match(/http:\S+/)[0];
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath });
});

after(async () => {
  await browser?.close();
  blog?.kill("SIGKILL");
  rmSync(runtime, { recursive: true, force: true });
});

test("a reader gets from the home page to a post, its author and a tag without JavaScript", async () => {
  const page = await browser.newPage({ baseURL, javaScriptEnabled: false });
  await page.goto("/");
  await page.click("a[rel=next]");
  await page.waitForURL("/posts/2");
  const title = await page.textContent("article h2 a");
  await page.click("article h2 a");
  await page.waitForURL(/\/(john-doe|sarah-jane)\/[\w-]+$/);
  assert.equal(await page.textContent("h1"), title);
  await page.click("a[rel=author]");
  await page.waitForURL(/\/(john-doe|sarah-jane)$/);
  const tag = await page.textContent("header .tags a");
  await page.click("header .tags a");
  await page.waitForURL(/\/(john-doe|sarah-jane)\/[\w-]+$/);
  assert.equal(await page.textContent("h1"), tag);
});

test("the first stop of the keyboard skips to the content", async () => {
  const page = await browser.newPage({ baseURL });
  await page.goto("/");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  assert.equal(await page.evaluate(() => document.activeElement.id), "main");
});

test("pages fit a phone, and follow its light or dark setting", async () => {
  const textColours = new Set();
  for (const colorScheme of ["light", "dark"]) {
    const page = await browser.newPage({ baseURL, colorScheme, viewport: { width: 360, height: 740 } });
    for (const path of ["/", "/john-doe", "/john-doe/post-title-slug", "/no-such-page"]) {
      await page.goto(path);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), path);
    }
    textColours.add(await page.evaluate(() => getComputedStyle(document.body).color));
  }
  assert.equal(textColours.size, 2);
});
