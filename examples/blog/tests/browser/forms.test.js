// The blog's forms in Chromium, with and without JavaScript.
const assert = require("node:assert/strict");
const { readFileSync, readdirSync } = require("node:fs");
const { join } = require("node:path");
const { test } = require("node:test");

const site = require("../../../../crates/yiron/tests/browser/support.js").site("blog", { APP__COMPONENTS__CAPTCHA__FIXED_CODE: "testme" });

const shows = (page, text) => page.getByText(text).first().waitFor();

const send = async (page, fields) => {
  for (const [label, value] of Object.entries(fields)) {
    await page.getByLabel(label, { exact: true }).fill(value);
  }
  await page.click("button.primary");
};

const lastMail = () => {
  const folder = join(site.runtime, "mail");
  const text = readFileSync(join(folder, readdirSync(folder).sort().at(-1)), "utf8");
  return text.includes("quoted-printable") ? text.replaceAll("=\r\n", "").replaceAll("=3D", "=") : text;
};

for (const javaScriptEnabled of [true, false]) {
  const word = javaScriptEnabled ? "with" : "without";

  test(`an author signs up, writes, edits and deletes ${word} JavaScript`, async () => {
    const page = await site.open("/signup", { javaScriptEnabled });
    await send(page, { Name: `Ann ${word}`, Email: "John@example.com", Password: "long enough" });
    await shows(page, "Email is taken already.");
    await send(page, { Email: `${word}@example.com`, Password: "long enough" });
    await shows(page, `Welcome, Ann ${word}!`);

    await page.click("text=Write");
    await page.waitForURL("/post/create");
    let posts = 0;
    page.on("request", (request) => (posts += request.method() === "POST"));
    await send(page, { Body: "*Hot* <script>alert(1)</script>", Tags: "Tea, Pots" });
    await shows(page, "Title is required.");
    assert.equal(posts, javaScriptEnabled ? 0 : 1);
    const buffer = await (await page.request.get("/site/captcha")).body();
    await page.getByLabel("Cover").setInputFiles({ name: "a.png", mimeType: "image/png", buffer });
    await page.getByLabel("Status").selectOption("published");
    await send(page, { Title: "Green tea" });
    await page.waitForURL(`/ann-${word}/green-tea`);
    assert.equal((await page.innerHTML(".prose")).trim(), "<p><em>Hot</em> </p>");

    await page.click("a:text('Edit')");
    await send(page, { Title: "Black tea", Slug: "" });
    await page.waitForURL(`/ann-${word}/black-tea`);
    assert.deepEqual(await page.locator(".tags a").allTextContents(), ["Tea", "Pots"]);
    assert.deepEqual(await (await page.request.get(await page.getAttribute("img.cover", "src"))).body(), buffer);
    page.once("dialog", (dialog) => dialog.accept());
    await page.click("button.danger");
    await shows(page, "The post is deleted.");
    await page.click("text=Sign out");
    await shows(page, "You have signed out.");
  });

  test(`a reader comments and writes a letter ${word} JavaScript`, async () => {
    const page = await site.open("/john-doe/post-title-slug", { javaScriptEnabled });
    await send(page, { Comment: `<b>${word}</b>` });
    await shows(page, "Name is required.");
    await send(page, { Name: "Bo" });
    await shows(page, "Thank you for your comment.");
    await send(page, { Name: "Bo", Comment: "Best CASINO" });
    await shows(page, "waiting for a moderator");
    assert.match(await page.locator(".comment").last().textContent(), new RegExp(`<b>${word}</b>`));

    await page.goto("/contact");
    assert.equal(await page.isVisible("text=Another picture"), javaScriptEnabled);
    await send(page, { Name: "Bo", Email: "bo@example.com", Subject: `Hello ${word}`, Message: "Hi", Code: "wrong" });
    await shows(page, "Code does not match the picture.");
    await send(page, { Code: "testme" });
    await shows(page, "We will answer soon.");
    assert.match(lastMail(), new RegExp(`Subject: Hello ${word}`));
  });

  test(`a mailed link sets a new password once, ${word} JavaScript`, async () => {
    const page = await site.open("/password/request", { javaScriptEnabled });
    await send(page, { Email: "sarah@example.com" });
    await shows(page, "a link is on its way");
    const [link] = lastMail().match(/http:\S+/);
    await page.goto(link);
    await send(page, { "New password": "short" });
    await shows(page, "New password needs at least 8 characters.");
    await send(page, { "New password": `${word} a doubt` });
    await page.waitForURL("/login");
    await send(page, { Email: "sarah@example.com", Password: `${word} a doubt` });
    await shows(page, "Sign out");
    assert.equal((await page.goto(link)).status(), 400);
    assert.deepEqual(site.problems, []);
  });
}
