// Finds every path by which a program can name an item, through the re-exports between crates.
const { variantOf } = require("./signatures.js");

/** @typedef {import("./signatures.js").Json} Json */
/** @typedef {{ crate: Json, item: Json }} Own An item of one of the listed crates. */
/** @typedef {Own | { foreign: string }} Target */

/** @type {(item: Json) => string} */
const kindOf = (item) => variantOf(item.inner)[0];

/** @type {(item: Json) => boolean} */
const isHidden = (item) => item.attrs.some((/** @type {Json} */ it) => it.other === "#[doc(hidden)]");

/** @type {(item: Json) => string} */
const namespaceOf = (item) => {
  if (["macro", "proc_macro"].includes(kindOf(item))) return "macro";
  return ["function", "constant", "static"].includes(kindOf(item)) ? "value" : "type";
};

class Paths {
  /**
   * @param {Json[]} crates The JSON of each crate, with its hidden items.
   * @param {(item: Json) => boolean} isLeftOut
   */
  constructor(crates, isLeftOut) {
    this.isLeftOut = isLeftOut;
    /** @type {Map<string, Own>} By kind and place of definition, which is how other crates refer to an item. */
    this.definitions = new Map();
    for (const crate of crates) {
      for (const [id, { crate_id, kind, path }] of Object.entries(crate.paths)) {
        if (crate_id === 0 && crate.index[id]) this.definitions.set(`${kind} ${path}`, { crate, item: crate.index[id] });
      }
    }
    /** @type {{ path: string, target: Target }[]} */
    this.all = [];
    for (const crate of crates) {
      const item = crate.index[crate.root];
      this.visit(item.name, { crate, item }, []);
    }
  }

  /**
   * @param {Json} crate
   * @param {number} id
   * @returns {Own | undefined}
   */
  own(crate, id) {
    if (crate.index[id]?.crate_id === 0) return { crate, item: crate.index[id] };
    return this.definitions.get(`${crate.paths[id]?.kind} ${crate.paths[id]?.path}`);
  }

  /**
   * The name of an item that is not listed. It leaves out the modules, which may be private.
   * @param {Json} crate
   * @param {number} id
   */
  foreignName(crate, id) {
    const path = crate.paths[id].path;
    if (["std", "core", "alloc"].includes(path[0])) return /^(Error|Result|Write)$/.test(path.at(-1)) ? `${path[1]}::${path.at(-1)}` : path.at(-1);
    return path.length === 1 ? path[0] : `${path[0]}::${path.at(-1)}`;
  }

  /**
   * What a module exports, or the variants of an enum.
   * @param {Own} module
   * @param {Json[]} open The modules whose globs are being followed, since globs may form a loop.
   * @returns {{ name: string, target: Target }[]}
   */
  exports({ crate, item: module }, open = []) {
    const named = [];
    const globbed = [];
    for (const id of module.inner.module?.items ?? module.inner.enum.variants) {
      const item = crate.index[id];
      if (this.isLeftOut(item) || kindOf(item) === "impl") continue;
      const use = item.inner.use;
      const own = use ? this.own(crate, use.id) : { crate, item };
      if (!own) {
        const foreign = this.foreignName(crate, use.id);
        named.push({ name: use.is_glob ? "*" : use.name, target: { foreign: use.is_glob ? crate.paths[use.id].path.join("::") : foreign } });
      } else if (use?.is_glob) {
        if (!open.includes(own.item)) globbed.push(...this.exports(own, [...open, module]));
      } else if (!this.isLeftOut(own.item)) {
        named.push({ name: use?.name ?? item.name, target: own });
      }
    }
    /** @type {(entry: { name: string, target: Target }) => string} */
    const place = ({ name, target }) => `${name} ${"item" in target ? namespaceOf(target.item) : "type"}`;
    const taken = new Set(named.filter(({ name }) => name !== "*" && name !== "_").map(place));
    return [...named, ...globbed.filter((entry) => !taken.has(place(entry)))];
  }

  /**
   * @param {string} path
   * @param {Target} target
   * @param {Json[]} parents
   */
  visit(path, target, parents) {
    this.all.push({ path, target });
    if (!("item" in target) || kindOf(target.item) !== "module" || parents.includes(target.item)) return;
    for (const entry of this.exports(target)) this.visit(`${path}::${entry.name}`, entry.target, [...parents, target.item]);
  }
}

module.exports = { Paths, isHidden, kindOf };
