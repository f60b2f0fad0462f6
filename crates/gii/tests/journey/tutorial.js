// Does what docs/src/start/tutorial.md says. A comment on the line before each block or table names the step:
//
//   run           runs the shell block; a `cd` in it lasts
//   write PATH    makes the block the whole file
//   append PATH   adds the block to the end of the file
//   patch PATH    applies the diff, whose old lines must be in the file once
//   serve         runs the command as a server, for the tables that follow
//   submit        in one browser: opens each page, fills in the fields by label, and sees where that leads
//   visit         as a guest: checks each address's status and redirect
const assert = require("node:assert/strict");
const { appendFileSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { browsing, checkout, home, serving, sh } = require("./support.js");

// With the same features, the applications share one build of the framework.
const features = "--features mail,mysql,postgres";

// A block without a comment is a step without a name, so nothing on the page goes untried.
const stepsOf = (page) => {
  const pattern = /^(?:<!-- (\w+) ?(\S*) -->\n)?(?:```\w*\n([^]*?)^```$|((?:\|.*\n)+))/gm;
  let end = 0;
  return [...page.matchAll(pattern)].map((found) => {
    const [whole, name, path, block, table] = found;
    assert.ok(!path || page.slice(end, found.index).includes(`\`${path}\``), `the text does not name ${path}`);
    end = found.index + whole.length;
    return { name, path, text: block ?? table };
  });
};

const rowsOf = (table) => table.trim().split("\n").slice(2).map((row) => row.split("|").slice(1, -1).map((cell) => cell.trim()));
const unquoted = (cell) => cell.replaceAll("`", "");

const patch = (file, diff) => {
  const without = (sign) => diff.split("\n").filter((line) => line && line[0] !== sign).map((line) => `\n${line.slice(1)}`).join("");
  const parts = readFileSync(file, "utf8").split(without("+"));
  assert.equal(parts.length, 2, `${file} should have this once:${without("+")}`);
  writeFileSync(file, parts.join(without("-")));
};

const submit = (url, table) =>
  browsing(url, async (page) => {
    for (const [path, fields, next] of rowsOf(table)) {
      await page.goto(unquoted(path));
      for (const [, label, value] of fields.matchAll(/(\w+) `(.*?)`/g)) await page.getByLabel(label).fill(value);
      await page.locator("main form button").click();
      await page.waitForURL(unquoted(next));
    }
  });

const visit = async (url, table) => {
  for (const [path, status, next] of rowsOf(table).map((row) => row.map(unquoted))) {
    const answer = await fetch(url + path, { redirect: "manual", headers: { accept: "text/html" } });
    assert.deepEqual([path, answer.status, answer.headers.get("location") ?? ""], [path, Number(status), next]);
  }
};

module.exports = async () => {
  const steps = stepsOf(readFileSync(join(checkout, "docs/src/start/tutorial.md"), "utf8"));
  const whileServing = new Map(Object.entries({ submit, visit }));
  let folder = home;
  const perform = {
    run: ({ text }) => {
      const output = sh(folder, `${text.replace(/^yiron new .*/m, `$& ${features}`)}echo "Ended in $PWD"`);
      folder = output.match(/Ended in (.*)/)[1];
    },
    write: ({ path, text }) => writeFileSync(join(folder, path), text),
    append: ({ path, text }) => appendFileSync(join(folder, path), `\n${text}`),
    patch: ({ path, text }) => patch(join(folder, path), text),
    serve: ({ text }) =>
      serving(folder, text.trim().split(" "), {}, async (url) => {
        while (whileServing.has(steps[0]?.name)) {
          const step = steps.shift();
          await whileServing.get(step.name)(url, step.text);
        }
      }),
  };
  assert.ok(steps.some((step) => step.name === "visit"), "the page lists no addresses");
  while (steps.length > 0) {
    const step = steps.shift();
    assert.ok(Object.hasOwn(perform, step.name), `no comment says what to do with:\n${step.text}`);
    await perform[step.name](step);
  }
  sh(folder, "cargo fmt --check");
};
