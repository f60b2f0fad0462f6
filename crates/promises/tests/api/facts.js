// Lists what a program can rely on in some crates, as one fact a line. A break is a line that is gone.
const { Paths, isHidden, kindOf } = require("./paths.js");
const { Signatures, variantOf } = require("./signatures.js");

/** @typedef {import("./signatures.js").Json} Json */
/** @typedef {import("./paths.js").Own} Own */

const FORMAT_VERSION = 57;

/** The compiler implements more, but those are unstable or, as `UnwindSafe`, only advisory. */
const AUTO_TRAITS = ["Send", "Sync", "Unpin"];

/** @type {(item: Json) => boolean} */
const isRequired = ({ inner }) => inner.function?.has_body === false || inner.assoc_type?.type === null || inner.assoc_const?.value === null;

class Facts {
  /**
   * @param {Json[]} crates
   * @param {Set<string>} released The facts of a release. An item keeps the name that it has there,
   *   so that moving it behind a re-export changes no line.
   */
  constructor(crates, released) {
    this.paths = new Paths(crates, isHidden);
    /** What another crate can name at all, as the code from a macro does. */
    this.nameable = new Set(new Paths(crates, () => false).all.flatMap(({ target }) => ("item" in target ? [target.item] : [])));
    /** @type {Set<string>} */
    this.lines = new Set();
    /** @type {Map<Json, string>} The path under which each public item is described. */
    this.names = new Map();
    /** Whether the line that is being written names an item that programs cannot. */
    this.namesHiddenItem = false;

    const owned = this.paths.all.flatMap(({ path, target }) => ("item" in target ? [{ path, ...target }] : []));
    /** @type {(entry: { path: string, item: Json }) => string} */
    const rank = ({ path, item }) => {
      const isReleased = released.has(`${path}: ${kindOf(item)}`);
      return [!isReleased, /prelude|::_$/.test(path), !path.startsWith("yiron::"), path.split("::").length].map(Number).join("") + path;
    };
    for (const { path, item } of owned.sort((a, b) => (rank(a) < rank(b) ? -1 : 1))) {
      if (!this.names.has(item)) this.names.set(item, path);
      const name = this.names.get(item);
      this.lines.add(name === path || kindOf(item) === "module" ? `${path}: ${kindOf(item)}` : `${path}: is ${name}`);
    }
    for (const { path, target } of this.paths.all) {
      if ("foreign" in target) this.lines.add(`${path}: is ${target.foreign}`);
      else if (this.names.get(target.item) === path) this.describe(path, target);
    }
    for (const crate of crates) {
      for (const item of Object.values(crate.index)) {
        if (item.crate_id === 0 && item.inner.impl && !isHidden(item)) this.implementation(crate, item.inner.impl);
      }
    }
  }

  /** @param {Json} crate */
  signatures(crate) {
    return new Signatures((id) => {
      const own = this.paths.own(crate, id);
      if (!own && crate.paths[id] && crate.paths[id].crate_id !== 0) return this.paths.foreignName(crate, id);
      const name = own && this.names.get(own.item);
      this.namesHiddenItem ||= !name;
      return name ?? "_";
    });
  }

  /**
   * @param {string} path
   * @param {Own} own
   */
  describe(path, { crate, item }) {
    const [kind, it] = variantOf(item.inner);
    const scope = this.signatures(crate).within(kind === "function" ? [] : (it?.generics?.params ?? []));
    if (["struct", "enum", "trait", "type_alias"].includes(kind) && it.generics.params.length > 0) {
      this.lines.add(`${path}: takes ${scope.declared(it.generics)}${scope.conditions(it.generics)}`);
    }
    if (kind === "struct") this.fields(path, { crate, item }, scope);
    else if (kind === "enum") this.variants(path, { crate, item }, scope);
    else if (kind === "trait") this.trait(path, { crate, item }, scope);
    else if (kind === "function") this.member(path, item, scope, false);
    else if (["type_alias", "constant", "static"].includes(kind)) this.lines.add(`${path}: has the type ${scope.type(it.type)}`);
    else if (kind === "proc_macro") {
      this.lines.add(`${path}: ${it.kind} macro`);
      for (const helper of it.helpers) this.lines.add(`${path}: takes #[${helper}]`);
    }
  }

  /**
   * The fields of a struct or a variant.
   * @param {string} path
   * @param {Own} own
   * @param {Signatures} scope
   */
  fields(path, { crate, item }, scope) {
    const [form, it] = variantOf(variantOf(item.inner)[1].kind);
    /** @type {(number | null)[]} */
    const ids = form === "tuple" ? it : (it?.fields ?? []);
    const fields = ids.flatMap((id) => (id === null || isHidden(crate.index[id]) ? [] : [crate.index[id]]));
    for (const field of fields) this.lines.add(`${path}: field ${field.name}: ${scope.type(field.inner.struct_field)}`);
    if (fields.length === ids.length && !it?.has_stripped_fields && !item.attrs.includes("non_exhaustive")) {
      const names = fields.map((field) => field.name).sort().join(", ");
      this.lines.add(`${path}: is built from ${it === null ? "its name" : form === "tuple" ? `(${names})` : `{${names}}`}`);
    }
  }

  /**
   * @param {string} path
   * @param {Own} own
   * @param {Signatures} scope
   */
  variants(path, { crate, item }, scope) {
    /** @type {Json[]} */
    const variants = item.inner.enum.variants.map((/** @type {number} */ id) => crate.index[id]);
    for (const variant of variants.filter((it) => !isHidden(it))) {
      this.lines.add(`${path}: variant ${variant.name}`);
      this.fields(`${path}::${variant.name}`, { crate, item: variant }, scope);
    }
    if (!item.attrs.includes("non_exhaustive")) this.lines.add(`${path}: has only ${variants.map((it) => it.name).sort().join(", ")}`);
  }

  /**
   * @param {string} path
   * @param {Own} own
   * @param {Signatures} scope
   */
  trait(path, { crate, item }, scope) {
    const trait = item.inner.trait;
    /** @type {Json[]} */
    const members = trait.items.map((/** @type {number} */ id) => crate.index[id]);
    const supertraits = trait.bounds.map(scope.bound);
    /** @type {(bound: Json) => boolean} */
    const isSeal = (bound) => {
      const supertrait = bound.trait_bound && this.paths.own(crate, bound.trait_bound.trait.id);
      return Boolean(supertrait) && !this.nameable.has(supertrait.item);
    };
    const isSealed = trait.bounds.some(isSeal) || members.some((it) => isRequired(it) && isHidden(it));
    for (const supertrait of supertraits) this.lines.add(`${path}: extends ${supertrait}`);
    if (trait.is_dyn_compatible) this.lines.add(`${path}: can be dyn`);
    for (const member of members.filter((it) => !isHidden(it))) this.member(path, member, scope, true);
    if (isSealed) return;
    this.lines.add(`${path}: can be implemented${trait.is_unsafe ? " unsafely" : ""}${scope.conditions(trait.generics)}`);
    for (const duty of [...supertraits, ...members.filter(isRequired).map((it) => it.name)]) this.lines.add(`${path}: requires ${duty}`);
  }

  /**
   * A function, or what a trait or an `impl` holds.
   * @param {string} owner
   * @param {Json} item
   * @param {Signatures} scope
   * @param {boolean} isInTrait
   */
  member(owner, item, scope, isInTrait) {
    const [kind, it] = variantOf(item.inner);
    if (kind === "function") {
      this.lines.add(`${owner}: ${scope.function(item.name, it, isInTrait)}`);
      if (it.header.is_const) this.lines.add(`${owner}: ${item.name} is const`);
    } else if (kind === "assoc_const") {
      this.lines.add(`${owner}: const ${item.name}: ${scope.type(it.type)}`);
    } else {
      const inner = scope.within(it.generics.params);
      const meaning = it.type ? ` = ${inner.type(it.type)}` : `: ${inner.bounds(it.bounds) || "Sized"}`;
      this.lines.add(`${owner}: type ${item.name}${inner.declared(it.generics)}${meaning}`);
    }
  }

  /**
   * @param {Json} crate
   * @param {Json} block
   */
  implementation(crate, block) {
    // A blanket implementation is listed once, and not again for each type that it covers.
    if (block.blanket_impl || block.is_negative) return;
    const scope = this.signatures(crate).within(block.generics.params);
    this.namesHiddenItem = false;
    const type = scope.type(block.for);
    const trait = block.trait && scope.path(block.trait);
    if (this.namesHiddenItem || trait === "StructuralPartialEq") return;
    if (block.is_synthetic) {
      if (AUTO_TRAITS.includes(trait)) this.lines.add(`${type}: implements ${trait}`);
      return;
    }
    const conditions = scope.conditions(block.generics);
    const owner = trait ? `${type}: implements ${trait}${conditions}` : type + conditions;
    if (trait) this.lines.add(owner);
    // `Self` and the type's name then give the same line.
    scope.parameters.set("Self", type);
    for (const member of block.items.map((/** @type {number} */ id) => crate.index[id])) {
      const isListed = trait ? kindOf(member) === "assoc_type" : member.visibility === "public";
      if (isListed && !isHidden(member)) this.member(owner, member, scope, false);
    }
  }
}

/**
 * @param {Json[]} crates Rustdoc's JSON of each crate, with its hidden items.
 * @param {Set<string>} released
 * @returns {Set<string>}
 */
const factsOf = (crates, released = new Set()) => {
  for (const { format_version } of crates) {
    if (format_version !== FORMAT_VERSION) {
      throw new Error(`This rustdoc writes version ${format_version} of its JSON. Adapt ${__filename}, which reads ${FORMAT_VERSION}.`);
    }
  }
  return new Facts(crates, released).lines;
};

/**
 * The facts that no longer hold, after `-`, and new demands on those who implement a trait, after `+`.
 * @param {Set<string>} released
 * @param {Set<string>} current
 */
const breaks = (released, current) => {
  const implementable = new Set([...released].map((line) => line.match(/^(\S+): can be implemented/)?.[1]).filter(Boolean));
  /** @type {(line: string) => string | undefined} */
  const demandingTrait = (line) => line.match(/^(\S+): requires /)?.[1];
  const lost = [...released].filter((line) => !current.has(line) && !demandingTrait(line));
  const demands = [...current].filter((line) => !released.has(line) && implementable.has(demandingTrait(line)));
  return [...lost.map((line) => `- ${line}`), ...demands.map((line) => `+ ${line}`)];
};

module.exports = { breaks, factsOf };
