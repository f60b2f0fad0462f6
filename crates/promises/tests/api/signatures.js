// Writes the types and signatures of rustdoc's JSON as Rust, without what a caller cannot notice:
// the names of parameters, and whether a bound stands inline or after `where`.

/** @typedef {Record<string, any>} Json A node of rustdoc's JSON, as the crate `rustdoc-types` describes it. */

/**
 * The name and the content of an enum's value.
 * @param {Json | string} value
 * @returns {[string, any]}
 */
const variantOf = (value) => (typeof value === "string" ? [value, null] : Object.entries(value)[0]);

/** @type {(items: string[], before: string, after?: string) => string} */
const listed = (items, before, after = "") => (items.length > 0 ? before + items.join(", ") + after : "");

class Signatures {
  /**
   * @param {(id: number) => string} nameOf Names an item of the crate.
   * @param {Map<string, string>} parameters The generic parameters in scope, and their neutral names.
   */
  constructor(nameOf, parameters = new Map()) {
    this.nameOf = nameOf;
    this.parameters = parameters;
  }

  /**
   * The scope inside an item with these generic parameters.
   * @param {Json[]} declared
   */
  within(declared) {
    const parameters = new Map(this.parameters);
    for (const { name, kind } of declared) {
      if (!kind.type?.is_synthetic) parameters.set(name, `${kind.lifetime ? "'l" : "T"}${parameters.size}`);
    }
    return new Signatures(this.nameOf, parameters);
  }

  /** @type {(name: string) => string} */
  parameter = (name) => this.parameters.get(name) ?? name;

  /** @type {(path: Json) => string} */
  path = (path) => this.nameOf(path.id) + this.arguments(path.args);

  /** @type {(list: Json | null) => string} */
  arguments = (list) => {
    if (!list) return "";
    const [form, it] = variantOf(list);
    if (form === "parenthesized") return `(${it.inputs.map(this.type).join(", ")})${this.output(it.output)}`;
    if (form !== "angle_bracketed") return "(..)";
    /** @type {(constraint: Json) => string} */
    const constraint = ({ name, binding }) =>
      binding.equality ? `${name} = ${this.argument(binding.equality)}` : `${name}: ${this.bounds(binding.constraint)}`;
    const given = it.args.filter((/** @type {Json} */ argument) => argument.lifetime !== "'_");
    return listed([...given.map(this.argument), ...it.constraints.map(constraint)], "<", ">");
  };

  /** @type {(argument: Json) => string} */
  argument = (argument) => {
    if (argument.type) return this.type(argument.type);
    return this.parameter(argument.lifetime ?? (argument.const ?? argument.constant)?.expr ?? "_");
  };

  /** @type {(bound: Json) => string} */
  bound = (bound) => {
    if (bound.outlives) return this.parameter(bound.outlives);
    if (bound.use) return `use<${bound.use.map((/** @type {Json} */ it) => this.parameter(variantOf(it)[1])).join(", ")}>`;
    const { trait, generic_params, modifier } = bound.trait_bound;
    return (modifier === "maybe" ? "?" : "") + this.within(generic_params).path(trait);
  };

  /** @type {(bounds: Json[]) => string} */
  bounds = (bounds) => bounds.map(this.bound).sort().join(" + ");

  /** @type {(type: Json | null) => string} */
  output = (type) => (type && type.tuple?.length !== 0 ? ` -> ${this.type(type)}` : "");

  /** @type {(type: Json) => string} */
  type = (type) => {
    const [form, it] = variantOf(type);
    switch (form) {
      case "resolved_path":
        return this.path(it);
      case "generic":
        return this.parameter(it);
      case "primitive":
        return it;
      case "tuple":
        return `(${it.map(this.type).join(", ")}${it.length === 1 ? "," : ""})`;
      case "slice":
        return `[${this.type(it)}]`;
      case "array":
        return `[${this.type(it.type)}; ${this.parameter(it.len)}]`;
      case "impl_trait":
        return `impl ${this.bounds(it)}`;
      case "dyn_trait": {
        const traits = it.traits.map((/** @type {Json} */ trait_bound) => ({ trait_bound }));
        return `dyn ${this.bounds(it.lifetime ? [...traits, { outlives: it.lifetime }] : traits)}`;
      }
      case "borrowed_ref":
        return `&${it.lifetime ? `${this.parameter(it.lifetime)} ` : ""}${it.is_mutable ? "mut " : ""}${this.type(it.type)}`;
      case "raw_pointer":
        return `*${it.is_mutable ? "mut" : "const"} ${this.type(it.type)}`;
      case "function_pointer": {
        const scope = this.within(it.generic_params);
        return `fn(${scope.inputs(it.sig)})${scope.output(it.sig.output)}`;
      }
      case "qualified_path": {
        const owner = it.trait?.path ? `<${this.type(it.self_type)} as ${this.path(it.trait)}>` : this.type(it.self_type);
        return `${owner}::${it.name}${this.arguments(it.args)}`;
      }
      default:
        throw new Error(`rustdoc has a form of type that is not known here: ${form}`);
    }
  };

  /** @type {(signature: Json) => string} */
  inputs = (signature) =>
    signature.inputs.map((/** @type {[string, Json]} */ [name, type]) => (name === "self" ? "self: " : "") + this.type(type)).join(", ");

  /** @type {(generics: Json) => string} */
  declared = (generics) => {
    /** @type {(parameter: Json) => string} */
    const declare = ({ name, kind }) => {
      const type = kind.const ? `: ${this.type(kind.const.type)}` : "";
      const fallback = kind.type?.default ? this.type(kind.type.default) : kind.const?.default;
      return this.parameter(name) + type + (fallback ? ` = ${fallback}` : "");
    };
    return listed(generics.params.filter((/** @type {Json} */ it) => !it.kind.type?.is_synthetic).map(declare), "<", ">");
  };

  /** @type {(generics: Json) => string} */
  conditions = (generics) => {
    const conditions = [];
    for (const { name, kind } of generics.params) {
      if (kind.type?.is_synthetic) continue;
      const bounds = kind.type?.bounds.map(this.bound) ?? kind.lifetime?.outlives.map(this.parameter) ?? [];
      for (const bound of bounds) conditions.push(`${this.parameter(name)}: ${bound}`);
    }
    for (const predicate of generics.where_predicates) {
      const [form, it] = variantOf(predicate);
      if (form === "lifetime_predicate") {
        for (const other of it.outlives) conditions.push(`${this.parameter(it.lifetime)}: ${this.parameter(other)}`);
      } else {
        const scope = this.within(it.generic_params);
        for (const bound of it.bounds) conditions.push(`${scope.type(it.type)}: ${scope.bound(bound)}`);
      }
    }
    return listed(conditions.sort(), " where ");
  };

  /**
   * A function. Outside a trait, one that returns `impl Future` counts as an `async fn`.
   * @param {string} name
   * @param {Json} definition
   * @param {boolean} isInTrait
   */
  function(name, { sig, generics, header }, isInTrait) {
    const scope = this.within(generics.params);
    const bounds = (sig.output?.impl_trait ?? []).filter((/** @type {Json} */ it) => scope.bound(it) !== "Send");
    const isFuture = !isInTrait && bounds.length === 1 && scope.bound(bounds[0]).startsWith("Future<");
    const output = isFuture ? bounds[0].trait_bound.trait.args.angle_bracketed.constraints[0].binding.equality.type : sig.output;
    const keywords = `${header.is_async || isFuture ? "async " : ""}${header.is_unsafe ? "unsafe " : ""}fn`;
    return `${keywords} ${name}${scope.declared(generics)}(${scope.inputs(sig)})${scope.output(output)}${scope.conditions(generics)}`;
  }
}

module.exports = { Signatures, variantOf };
