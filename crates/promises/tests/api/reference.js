// Lists the config keys, commands, options and template functions that the guide's reference has.
// The test `reference` of the crate `yiron` keeps those pages equal to the code.
const { readFileSync, readdirSync } = require("node:fs");
const { join } = require("node:path");

/** @type {(text: string) => string[]} */
const codeIn = (text) => [...text.matchAll(/`([^`]+)`/g)].map((found) => found[1]);

/**
 * @param {string} topic
 * @param {string} page
 * @returns {string[]}
 */
const namesOn = (topic, page) => {
  const lines = [];
  let section = topic;
  let columns = [""];
  for (const line of page.replace(/<!--.*?-->/g, "").split("\n")) {
    const cells = line.split(/(?<!\\)\|/).slice(1, -1).map((cell) => cell.trim());
    if (/^##+ /.test(line)) {
      section = `${topic} ${line.replace(/^#+ |`/g, "")}`;
      for (const name of codeIn(line)) lines.push(`${topic} ${name}: exists`);
    } else if (line.startsWith("|") && !line.startsWith("|-")) {
      const names = codeIn(cells[0]);
      if (names.length === 0) columns = cells;
      for (const name of names) {
        lines.push(`${section}: has ${name}`);
        if (columns[1] === "Arguments") lines.push(...codeIn(cells[1]).map((argument) => `${section}: ${name} takes ${argument}`));
      }
    }
  }
  return lines;
};

/** @type {(checkout: string) => string[]} */
const referenceOf = (checkout) => {
  const folder = join(checkout, "docs/src/reference");
  /** @type {(topic: string, file: string) => string[]} */
  const read = (topic, file) => namesOn(topic, readFileSync(join(folder, file), "utf8"));
  const config = ["config.md", ...readdirSync(join(folder, "config")).map((file) => join("config", file))];
  return [...read("command", "commands.md"), ...read("template", "templates.md"), ...config.flatMap((file) => read("config", file))];
};

module.exports = { namesOn, referenceOf };
