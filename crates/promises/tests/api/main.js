// Run by .ci/promises in a checkout whose rustdoc JSON has been built:
//
//   main.js record FOLDER    writes FOLDER/api.txt
//   main.js check FOLDER     fails if something in FOLDER/api.txt no longer holds
const { execFileSync } = require("node:child_process");
const { existsSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { breaks, factsOf } = require("./facts.js");
const { referenceOf } = require("./reference.js");

/** @typedef {import("./signatures.js").Json} Json */

/** @type {(file: string) => string[]} */
const linesOf = (file) => readFileSync(file, "utf8").split("\n").filter(Boolean);

/**
 * The part of a version that cargo does not change by itself.
 * @type {(version: string) => string | undefined}
 */
const seriesOf = (version) => version.match(/^(0\.)*\d+/)?.[0];

/** @type {(released: Set<string>) => Set<string>} */
const currentApi = (released) => {
  const output = execFileSync("cargo", ["metadata", "--format-version=1", "--no-deps"], { encoding: "utf8" });
  /** @type {{ packages: Json[], target_directory: string }} */
  const { packages, target_directory } = JSON.parse(output);
  const published = packages.filter((it) => it.publish?.length !== 0);
  const crates = published.map(({ name }) => JSON.parse(readFileSync(join(target_directory, `doc/${name.replaceAll("-", "_")}.json`), "utf8")));
  const lines = factsOf(crates, released);
  const namedCrates = new Set([...lines].join("\n").match(/(?<![\w:])\w+(?=::)|(?<=: is )\w+$/gm));
  for (const { name, features } of published) {
    for (const [feature, enabled] of Object.entries(features)) {
      lines.add(`${name}: has the feature ${feature}`);
      for (const other of enabled.filter((/** @type {string} */ it) => it in features)) lines.add(`${name}: ${feature} turns on ${other}`);
    }
  }
  // The types of another series of a dependency are other types.
  for (const [, name, version] of readFileSync("Cargo.lock", "utf8").matchAll(/^name = "(.*)"\nversion = "(.*)"\nsource/gm)) {
    const isDirect = published.some(({ dependencies }) =>
      dependencies.some((/** @type {Json} */ it) => it.name === name && seriesOf(it.req.replace(/^\D+/, "")) === seriesOf(version)),
    );
    if (isDirect && namedCrates.has(name.replaceAll("-", "_"))) lines.add(`dependency ${name}: ${seriesOf(version)}`);
  }
  return new Set([...lines, ...referenceOf(".")]);
};

/**
 * The API of a release, after the changes that were judged to break no program.
 * @type {(folder: string) => Set<string>}
 */
const releasedApi = (folder) => {
  const lines = new Set(linesOf(join(folder, "api.txt")));
  const file = join(folder, "compatible.txt");
  for (const line of existsSync(file) ? linesOf(file) : []) {
    if (line.startsWith("+ ")) lines.add(line.slice(2));
    else if (!line.startsWith("#") && !(line.startsWith("- ") && lines.delete(line.slice(2)))) {
      throw new Error(`${file} has a line that is no comment and changes nothing in api.txt: ${line}`);
    }
  }
  return lines;
};

const [command, folder] = process.argv.slice(2);
if (command === "record") {
  writeFileSync(join(folder, "api.txt"), `${[...currentApi(new Set())].sort().join("\n")}\n`);
} else {
  const released = releasedApi(folder);
  const current = currentApi(released);
  const found = breaks(released, current);
  if (found.length === 0) {
    console.log(`All ${released.size} lines of ${folder}/api.txt hold.`);
  } else {
    /** @type {(line: string) => string} */
    const subjectOf = (line) => line.match(/^.*?: (?:async |unsafe )*(?:(?:fn|field|type|const) )?\w+/)?.[0].replace(/async |unsafe /g, "") ?? line;
    const subjects = new Set(found.map((line) => subjectOf(line.slice(2))));
    const instead = [...current].filter((line) => !released.has(line) && subjects.has(subjectOf(line))).map((line) => `+ ${line}`);
    const report = [...new Set([...found, ...instead])].sort((a, b) => subjectOf(a.slice(2)).localeCompare(subjectOf(b.slice(2))));
    console.error(`The API differs from ${folder}/api.txt:\n\n${report.join("\n")}\n`);
    console.error(`If no program can notice a change, copy its lines to ${folder}/compatible.txt, under a # comment that says why.`);
    process.exitCode = 1;
  }
}
