// The framework's scripts, as they are written and as a production site has them.
/* global yiron */
const assert = require("node:assert/strict");
const { join } = require("node:path");
const { describe, test } = require("node:test");
const { site: start, target } = require("./support.js");

const packed = { PACKED: "1" };

for (const [name, vars] of Object.entries({ plain: {}, packed })) {
  describe(name, () => {
    const site = start("examples/browser_site", vars);
    const shows = (page, selector, text) => page.locator(selector).filter({ hasText: text }).first().waitFor();

    test("the validator cases get the server's verdicts and messages", async (t) => {
      // The parity suite writes them.
      const cases = require(join(target, "tmp/browser-validators.json"));
      const page = await site.open("/");
      assert.equal(await page.locator("script").count(), name === "packed" ? 1 : 5);
      const found = await page.evaluate((all) => all.map((it) => yiron.check(it.fields, (field) => it.values[field])), cases);
      const failed = found.map((errors) => Object.fromEntries(Object.entries(errors).filter(([, list]) => list.length)));
      assert.deepEqual(cases.filter((it, at) => JSON.stringify(Object.entries(it.errors).sort()) !== JSON.stringify(Object.entries(failed[at]).sort())).map((it) => it.name), []);
      t.diagnostic(`${cases.length} cases`);
    });

    test("the page and the server agree on what is typed into a form", async () => {
      const page = await site.open("/site/offer");
      for (const [typed, isValid] of [
        [{ low: "9.50", high: "10.00" }, true],
        [{ low: "10.00", high: "9.50" }, false],
        [{ low: "9.50", high: "9.5" }, true],
        [{ low: "-.5", high: "9." }, true],
        [{ high: "1" }, true],
        [{ low: "123456789012345678.02", high: "123456789012345678.01" }, false],
        [{ tax: "19.00" }, true],
        [{ tax: "7.05" }, false],
        [{ site: "example.com/go?to=https://example.org/" }, true],
        [{ site: "//example.com" }, true],
        [{ site: "ftp://example.com" }, false],
        [{ terms: "abc\nde" }, true],
        [{ terms: "abc\ndef" }, false],
      ]) {
        await page.evaluate(() => document.forms[0].reset());
        for (const [name, text] of Object.entries(typed)) {
          await page.fill(`#offer-${name}`, text);
        }
        const verdicts = await page.evaluate(async () => {
          const form = document.forms[0];
          const answer = await fetch(form.action, { method: "POST", body: new FormData(form) });
          return [await yiron.form(form).validate(), await answer.json()];
        });
        assert.deepEqual(verdicts, [isValid, isValid], JSON.stringify(typed));
      }
    });

    test("a form is checked in the page, then by the server, and then sent", async () => {
      const page = await site.open("/");
      await page.check("#order-by_post");
      await page.click("#send");
      await shows(page, "[data-summary]", "Name is required.Address is required.");
      assert.equal(await page.evaluate(() => document.activeElement.id), "order-name");
      await page.fill("#order-name", " taken ");
      await page.uncheck("#order-by_post");
      await shows(page, "#order-name-error", "taken is in use.");
      await page.fill("#order-name", "Ann");
      await page.click("#send");
      await shows(page, "pre", "saved");
    });

    test("a script adds and removes fields, sets errors and hears events", async () => {
      const page = await site.open("/");
      const results = await page.evaluate(async () => {
        const element = document.getElementById("order");
        const [form, heard, row] = [yiron.form(element), [], element.appendChild(document.createElement("p"))];
        element.addEventListener("yiron:after-validate", (event) => heard.push(event.detail.isValid));
        row.innerHTML = "<input name=extra><b aria-live=polite></b>";
        form.remove("Order[name]");
        await form.validate();
        form.add(row, { name: "extra", attribute: "extra", rules: [{ kind: "required", on_empty: true, messages: { required: "Needed" } }] });
        await form.validate();
        form.setErrors({ "Order[address]": ["<b>"] });
        return [...heard, element.querySelector("[data-summary] ul").innerHTML];
      });
      assert.deepEqual(results, [true, false, "<li>&lt;b&gt;</li><li>Needed</li>"]);
    });

    for (const javaScriptEnabled of [true, false]) {
      test(`a grid sorts, pages, filters and deletes ${javaScriptEnabled ? "without a full load" : "without JavaScript"}`, async () => {
        const page = await site.open("/?sort=name", { javaScriptEnabled });
        await page.fill("#order-address", "kept");
        await page.click("a[data-sort]");
        await shows(page, "tbody", "39");
        await page.click("a[rel=next]");
        await shows(page, "tbody", "34");
        await page.goBack();
        await shows(page, "tbody", "39");
        await page.fill("#grid input[type=text]", "7");
        await page.keyboard.press("Enter");
        await shows(page, ".summary", "1–3 of 3");
        assert.equal(await page.inputValue("#order-address"), javaScriptEnabled ? "kept" : "");
        if (javaScriptEnabled) {
          await page.check("[data-check-all]");
          assert.equal(await page.locator("tbody :checked").count(), 3);
        }
        page.once("dialog", (dialog) => dialog.accept());
        await page.click("tbody button");
        await shows(page, "pre", "POST 37");
      });
    }

    test("a link asks first, and then sends its method with the token", async () => {
      const page = await site.open("/");
      for (const answer of ["dismiss", "accept"]) {
        await Promise.all([page.waitForEvent("dialog").then((dialog) => dialog[answer]()), page.click("#link")]);
      }
      await shows(page, "pre", "DELETE 7");
      assert.deepEqual(site.problems, []);
    });
  });
}
