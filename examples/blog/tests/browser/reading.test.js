// The reading pages in Chromium.
const assert = require("node:assert/strict");
const { test } = require("node:test");
const { site: start } = require("../../../../crates/yiron/tests/browser/support.js");

const site = start("blog");
const minified = start("blog", { APP__COMPONENTS__ASSET_MANAGER__MINIFY: "true" });

test("a reader gets from the home page to a post, its author and a tag without JavaScript", async () => {
  const page = await site.open("/", { javaScriptEnabled: false });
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
  const page = await site.open("/");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  assert.equal(await page.evaluate(() => document.activeElement.id), "main");
});

test("pages fit a phone, and follow its light or dark setting", async () => {
  const textColours = new Set();
  for (const colorScheme of ["light", "dark"]) {
    const page = await site.open("/", { colorScheme, viewport: { width: 360, height: 740 } });
    for (const path of ["/", "/john-doe", "/john-doe/post-title-slug", "/contact", "/no-such-page"]) {
      await page.goto(path);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), path);
    }
    textColours.add(await page.evaluate(() => getComputedStyle(document.body).color));
  }
  assert.equal(textColours.size, 2);
});

test("minified styles look the same", async () => {
  const looks = () => Array.from(document.querySelectorAll("body *"), (it) => JSON.stringify([it.getBoundingClientRect(), getComputedStyle(it).color]));
  for (const path of ["/", "/john-doe/post-title-slug", "/login"]) {
    assert.deepEqual(await (await minified.open(path)).evaluate(looks), await (await site.open(path)).evaluate(looks), path);
  }
});
