// The check of the API, tried on two small crates: `inner`, and `yiron`, which re-exports from it.
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { mkdtempSync, readFileSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { after, test } = require("node:test");
const { breaks, factsOf } = require("./facts.js");
const { namesOn } = require("./reference.js");

const SOURCES = {
  inner: `
    pub mod cache {
      #[derive(Clone)]
      pub struct Cache { size: usize }
      impl Cache {
        pub fn get<T: Clone>(&self, key: &str) -> Option<T> { None }
        pub async fn flush(&self) -> bool { true }
        #[doc(hidden)] pub fn for_macros(&self) {}
      }
      pub trait Store: Send { fn read(&self) -> u8; fn clean(&self) {} }
      pub struct Limits { pub size: u32 }
      pub enum Kind { File, Memory }
      #[non_exhaustive] pub enum Outcome { Hit }
    }
    #[doc(hidden)] pub mod __private { pub trait Derived {} }
    pub trait Record: __private::Derived { fn rules() {} }
    mod private { pub trait Sealed {} }
    pub trait Key: private::Sealed { fn text(&self); }
    #[macro_export] macro_rules! keys { () => {} }`,
  yiron: `
    pub use inner::{Key, cache, keys};
    pub mod prelude { pub use inner::cache::*; pub use std::sync::Arc; pub use inner::Key as _; }`,
};

const folder = mkdtempSync(join(tmpdir(), "api-"));
after(() => rmSync(folder, { recursive: true }));

/** @type {(edit: (source: string) => string, released?: Set<string>) => Set<string>} */
const apiOf = (edit, released) => {
  const crates = Object.entries(SOURCES).map(([name, source]) => {
    const common = ["-", "--edition=2024", "--crate-type=lib", `--crate-name=${name}`, "-Awarnings", "--out-dir", folder];
    if (name === "yiron") common.push(`--extern=inner=${folder}/libinner.rmeta`);
    const options = { input: edit(source), env: { ...process.env, RUSTC_BOOTSTRAP: "1" } };
    if (name === "inner") execFileSync("rustc", [...common, "--emit=metadata"], options);
    execFileSync("rustdoc", [...common, "-Zunstable-options", "--output-format=json", "--document-hidden-items"], options);
    return JSON.parse(readFileSync(join(folder, `${name}.json`), "utf8"));
  });
  return factsOf(crates, released);
};

const released = apiOf((source) => source);

/** @type {(old: string, text: string) => string[]} */
const breaksAfter = (old, text) => {
  assert.ok(Object.values(SOURCES).some((source) => source.includes(old)), old);
  return breaks(released, apiOf((source) => source.replace(old, text), released));
};

for (const [change, old, text, report] of [
  ["a removed method", "pub fn get", "fn get", "Cache: fn get"],
  ["a method that becomes hidden", "pub fn get", "#[doc(hidden)] pub fn get", "Cache: fn get"],
  ["another type of parameter", "key: &str", "key: String", "Cache: fn get"],
  ["another result", "-> bool { true }", "{}", "Cache: async fn flush"],
  ["a further bound", "T: Clone", "T: Clone + Send", "Cache: fn get"],
  ["a lost derive", "#[derive(Clone)]", "", "Cache: implements Clone"],
  ["a lost Send", "size: usize", "size: std::rc::Rc<u8>", "Cache: implements Send"],
  ["a new required method", "fn clean", "fn write(&self); fn clean", "Store: requires write"],
  ["a new required method beside what a macro implements", "fn rules() {}", "fn rules();", "Record: requires rules"],
  ["a lost default method", "fn clean(&self) {}", "fn clean(&self);", "Store: requires clean"],
  ["a new supertrait", "Store: Send", "Store: Send + Sync", "Store: requires Sync"],
  ["a trait that becomes sealed", "Store: Send", "Store: Send + crate::private::Sealed", "Store: can be implemented"],
  ["a trait that can no longer be dyn", "fn clean", "fn each<T>(&self) {} fn clean", "Store: can be dyn"],
  ["a new field of an open struct", "pub size: u32", "pub size: u32, count: u32", "Limits: is built from"],
  ["another type of field", "pub size: u32", "pub size: u64", "Limits: field size"],
  ["a new variant of an exhaustive enum", "File, Memory", "File, Memory, Redis", "Kind: has only"],
  ["a lost re-export of a macro", "cache, keys}", "cache}", "yiron::keys"],
  ["a lost glob", "pub use inner::cache::*;", "", "yiron::prelude::Cache"],
  ["a lost re-export from another library", "pub use std::sync::Arc;", "", "yiron::prelude::Arc"],
  ["a trait that leaves the prelude", "pub use inner::Key as _;", "", "yiron::prelude::_"],
  ["another type under a re-exported name", "pub use std::sync::Arc;", "pub use std::sync::Arc; pub struct Cache;", "yiron::prelude::Cache"],
]) {
  test(`${change} is a break`, () => {
    const found = breaksAfter(old, text).join("\n");
    assert.ok(found.includes(report), found);
  });
}

for (const [change, old, text] of [
  ["a new method", "pub fn get", "pub fn has(&self) {} pub fn get"],
  ["a new default", "fn read(&self) -> u8;", "fn read(&self) -> u8 { 0 } fn write(&self) {}"],
  ["a new required method of a sealed trait", "fn text(&self);", "fn text(&self); fn size(&self);"],
  ["a new variant of a non-exhaustive enum", "{ Hit }", "{ Hit, Miss }"],
  ["a change to a hidden method", "for_macros(&self)", "for_macros(self)"],
  ["a new private field", "size: usize", "size: usize, count: usize"],
  ["another spelling of a signature", "<T: Clone>(&self, key: &str) -> Option<T>", "<V>(&self, name: &str) -> Option<V> where V: Clone"],
  ["a future in place of async", "async fn flush(&self) -> bool { true }", "fn flush(&self) -> impl Future<Output = bool> { async { true } }"],
  ["a move behind a re-export", "pub struct Limits { pub size: u32 }", "mod moved { pub struct Sizes { pub size: u32 } } pub use moved::Sizes as Limits;"],
  ["a shorter path to an item", "cache, keys}", "cache, cache::Cache, keys}"],
]) {
  test(`${change} is no break`, () => assert.deepEqual(breaksAfter(old, text), []));
}

test("a page of the reference gives its names and their arguments", () => {
  const page = "## `Menu`\n\n| Function | Arguments | Gives |\n|---|---|---|\n| `url`, `link` | [`to`] | A `Url` |\n";
  assert.deepEqual(namesOn("template", page), [
    "template Menu: exists",
    "template Menu: has url",
    "template Menu: url takes to",
    "template Menu: has link",
    "template Menu: link takes to",
  ]);
});
