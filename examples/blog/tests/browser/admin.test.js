// The admin pages in Chromium, with and without JavaScript.
const assert = require("node:assert/strict");
const { test } = require("node:test");

const site = require("../../../../crates/yiron/tests/browser/support.js").site("blog");

const shows = (page, text) => page.getByText(text).first().waitFor();

const send = async (page, fields) => {
  for (const [label, value] of Object.entries(fields)) {
    await page.getByLabel(label, { exact: true }).fill(value);
  }
  await page.click("button.primary");
};

const filter = async (page, label, value) => {
  const input = page.locator(".filters").getByLabel(label, { exact: true });
  await input.fill(value);
  await input.press("Enter");
};

const admin = async (javaScriptEnabled) => {
  const page = await site.open("/admin", { javaScriptEnabled });
  page.on("dialog", (dialog) => dialog.accept());
  await send(page, { Email: "admin@example.com", Password: "demo-password" });
  await page.waitForURL("/admin");
  return page;
};

for (const javaScriptEnabled of [true, false]) {
  const word = javaScriptEnabled ? "with" : "without";

  test(`an admin sorts, filters, creates, edits and deletes posts ${word} JavaScript`, async () => {
    const page = await admin(javaScriptEnabled);
    await page.click("th >> text=Author");
    await page.waitForSelector("th[aria-sort=ascending] >> text=Author");
    assert.equal(await page.textContent("tbody td:nth-child(3)"), "John Doe");
    await filter(page, "Author", "sarah");
    await page.waitForSelector("tbody tr:first-child >> text=Sarah Jane");

    await page.click("text=New post");
    await send(page, { Title: `Notice ${word}`, Body: "Hello" });
    await shows(page, "Author is required.");
    await page.getByLabel("Author").selectOption("Sarah Jane");
    await send(page, {});
    await shows(page, `notice-${word}`);
    await page.click("a:text('Edit')");
    await send(page, { Summary: "<b>Short</b>" });
    await shows(page, "<b>Short</b>");
    await page.click("button.danger");
    await page.waitForURL("/admin/post/index");
    await filter(page, "Title", "Notice with");
    await shows(page, "Nothing was found.");
  });

  test(`an admin adds an author, a comment and an alias ${word} JavaScript`, async () => {
    const page = await admin(javaScriptEnabled);
    await page.click("nav >> text=Authors");
    await page.click("text=New author");
    await page.getByLabel("Role").selectOption("Moderator");
    await send(page, { Name: `Kim ${word}`, Email: `${word}@example.com`, Password: "long enough" });
    await shows(page, "Role: moderator");

    await page.click("nav >> text=Comments");
    await page.click("text=New comment");
    await page.getByLabel("Held").check();
    await send(page, { "Post number": "23", Name: "Bo", Comment: `Held ${word}` });
    await page.click("text=Approve");
    await shows(page, "The comment is published.");

    await page.click("nav >> text=Slugs");
    await page.click("text=New alias");
    await send(page, { Slug: "login", "Post number": "23" });
    await shows(page, "is taken");
    await send(page, { Slug: `short-${word}` });
    await page.waitForURL("/admin/slug/index");
    await page.goto(`/short-${word}`);
    await shows(page, `Held ${word}`);
    assert.deepEqual(site.problems, []);
  });
}
