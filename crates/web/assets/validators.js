// Checks the rules that the server has described, with the server's verdicts.
/* global yiron */

/**
 * @typedef {{ kind: string, at: number, messages: Record<string, string>, [option: string]: any }} Rule
 * @typedef {object} Field
 * @property {string} name The name of its input.
 * @property {string} attribute
 * @property {string} [id]
 * @property {string} [kind] The sort of type that the attribute has.
 * @property {Rule[]} rules
 * @property {boolean} [ajax]
 * @property {string} [on]
 * @property {string[]} [classes] For an error and for success: on the field, and then on its input.
 * @typedef {object} Check
 * @property {(code: string, params?: Record<string, string>) => void} fail
 * @property {(value: unknown) => void} set
 * @property {(attribute: string) => unknown} valueOf Undefined if the form has no such input.
 * @property {(rule: Rule, value: unknown) => { value: unknown, errors: string[] }} run
 * @property {string[]} errors
 * @typedef {(value: any, rule: Rule, check: Check) => string | false | undefined | void} Validator Gives the code of an error.
 */

(() => {
  "use strict";

  const INTEGER = /^[+-]?[0-9]+$/;
  const NUMBER = /^[+-]?([0-9]+(\.[0-9]+)?|\.[0-9]+)([eE][+-]?[0-9]+)?$/;
  const SPACES = /^\p{White_Space}+|\p{White_Space}+$/gu;

  /** @param {unknown} value */
  const isEmpty = (value) => value === null || value === "" || (Array.isArray(value) && value.length === 0);

  /** @param {unknown} value */
  const textOf = (value) => {
    if (typeof value === "boolean") {
      return value ? "1" : "0";
    }
    return typeof value === "string" || typeof value === "number" ? String(value) : null;
  };

  /** @param {unknown} value */
  const numberIn = (value) =>
    typeof value !== "boolean" && NUMBER.test(textOf(value) ?? "") && isFinite(Number(value)) ? Number(value) : NaN;

  /**
   * NaN unless both are numbers. A float has only 15 digits, so a tie is decided by all that are written.
   * @type {(value: unknown, other: unknown) => number}
   */
  const numericOrder = (value, other) => {
    const rounded = Math.sign(numberIn(value) - numberIn(other));
    if (rounded !== 0 || /e/i.test(`${value}${other}`)) {
      return rounded;
    }
    const [whole, fraction = ""] = String(value).split(".");
    const [otherWhole, otherFraction = ""] = String(other).split(".");
    const width = Math.max(fraction.length, otherFraction.length);
    return Math.sign(Number(BigInt(whole + fraction.padEnd(width, "0")) - BigInt(otherWhole + otherFraction.padEnd(width, "0"))));
  };

  /** @type {(value: unknown, rule: Rule) => boolean} */
  const isListed = (value, { values, strict, numeric }) =>
    values.some(
      (/** @type {unknown} */ it) =>
        it === value || (!strict && textOf(it) !== null && textOf(it) === textOf(value)) || (numeric && numericOrder(value, it) === 0),
    );

  /**
   * NaN if the two have no order. Text goes by code points, as on the server.
   * @type {(value: unknown, other: unknown, isNumeric: boolean) => number}
   */
  const order = (value, other, isNumeric) => {
    if (isNumeric || typeof value === "number" || typeof other === "number") {
      return numericOrder(value, other ?? 0);
    }
    const [a, b] = [value, other].map((it) => Array.from(textOf(it) ?? "", (c) => c.codePointAt(0) ?? 0));
    const at = a.findIndex((point, index) => point !== b[index]);
    return textOf(value) === null ? NaN : Math.sign(at < 0 ? a.length - b.length : a[at] - (b[at] ?? -1));
  };

  /** @type {Record<string, Validator>} */
  const builtIn = {
    required(value, rule) {
      const isBlank = isEmpty(value) || (typeof value === "string" && value.replace(SPACES, "") === "");
      return (rule.values ? !isListed(value, rule) : rule.strict ? value === null : isBlank) && "required";
    },
    string(value, rule, check) {
      const text = typeof value === "string" || !rule.strict ? textOf(value) : null;
      if (text === null) {
        return "invalid";
      }
      const counted = text.replaceAll("\r\n", "\n");
      const length = Array.from(counted).length;
      const faults = { too_short: length < rule.min, too_long: length > rule.max, not_equal: length !== (rule.length ?? length) };
      Object.entries(faults).forEach(([code, isSo]) => isSo && check.fail(code));
      if (counted !== text && check.errors.length === 0 && Array.from(text).length > (rule.length ?? rule.max)) {
        check.set(counted);
      }
      return false;
    },
    number(value, { whole, min, max }) {
      const number = whole && !INTEGER.test(textOf(value) ?? "") ? NaN : numberIn(value);
      return isNaN(number) ? "invalid" : number < min ? "too_small" : number > max && "too_big";
    },
    boolean: (value, rule) => !isListed(value, rule) && "invalid",
    one_of(value, rule) {
      const accepts = (/** @type {unknown} */ it) => !Array.isArray(it) && isListed(it, rule) !== Boolean(rule.negate);
      return !(Array.isArray(value) && rule.allow_list ? value.every(accepts) : accepts(value)) && "invalid";
    },
    matches(value, { pattern, negate }) {
      const text = textOf(value);
      return (text === null || new RegExp(pattern, "u").test(text) === Boolean(negate)) && "invalid";
    },
    compare(value, rule, check) {
      for (const [at, test] of rule.tests.entries()) {
        const other = test.attribute ? check.valueOf(test.attribute) : test.value;
        if (other !== undefined && !test.passes.includes(order(value, other, rule.numeric || test.numeric))) {
          return String(at);
        }
      }
      return false;
    },
    trim(value, rule, check) {
      if (typeof value === "string") {
        const isKept = (/** @type {string} */ c) => (rule.with === undefined ? c.replace(SPACES, "") : !rule.with.includes(c));
        const chars = Array.from(value);
        const kept = chars.map((c) => Boolean(isKept(c)));
        check.set(kept.includes(true) ? chars.slice(kept.indexOf(true), kept.lastIndexOf(true) + 1).join("") : "");
      }
    },
    default_value(value, rule, check) {
      check.set(isEmpty(value) ? rule.with[0] : value);
    },
    each(value, rule, check) {
      if (typeof value !== "object" || value === null) {
        return "invalid";
      }
      const items = Object.values(value);
      for (let at = 0; at < items.length && !(rule.stops && check.errors.length > 0); at++) {
        const outcome = check.run(rule.rule, items[at]);
        items[at] = outcome.value;
        check.errors.push(...outcome.errors);
      }
      check.set(items);
      return false;
    },
    file(files, rule, check) {
      if (files.length < rule.too_few || files.length > rule.too_many) {
        check.fail(files.length < rule.too_few ? "too_few" : "too_many");
      }
      for (const { name, size } of files) {
        const fits = rule.extensions.length === 0 || rule.extensions.some((/** @type {string} */ it) => name.toLowerCase().endsWith("." + it));
        const code = size > rule.too_big ? "too_big" : size < rule.too_small ? "too_small" : !fits && "wrong_extension";
        if (code) {
          check.fail(code, { file: name });
        }
      }
    },
  };
  Object.assign(yiron.validators, builtIn);

  /**
   * The value as the attribute's type holds it, or as it was typed if that cannot.
   * @type {(value: unknown, kind?: string) => unknown}
   */
  const held = (value, kind) => {
    if (typeof value !== "string") {
      return value;
    } else if (kind === "list") {
      return value === "" ? [] : [value];
    } else if (kind === "boolean") {
      return /^(1|true|on|yes)$/i.test(value) || (/^(0|false|off|no|)$/i.test(value) ? false : value);
    } else if (value === "" && ["integer", "number", "decimal"].includes(kind ?? "")) {
      return null;
    } else if (kind === "decimal") {
      // It stays text, which keeps all its digits.
      return value.replace(/^([+-]?[0-9]+)\.$/, "$1");
    }
    const isNumber = kind === "integer" ? INTEGER.test(value) : kind === "number" && !isNaN(Number(value)) && NUMBER.test(value.replace(/\.$/, ""));
    return isNumber ? Number(value) : value;
  };

  /** @type {(rule: Rule, value: unknown, valueOf: Check["valueOf"]) => { value: unknown, errors: string[] }} */
  const run = (rule, value, valueOf) => {
    const outcome = { value, errors: /** @type {string[]} */ ([]) };
    const applies = (rule.when ?? []).every((/** @type {[string, unknown]} */ [name, wanted]) => textOf(valueOf(name)) === textOf(wanted));
    /** @type {Check} */
    const check = {
      fail(code, params) {
        /** @type {Record<string, string>} */
        const all = { value: textOf(value) ?? "", ...params };
        outcome.errors.push((rule.messages[code] ?? code).replace(/\{(\w+)\}/g, (whole, name) => all[name] ?? whole));
      },
      set(changed) {
        outcome.value = changed;
      },
      run: (inner, item) => run(inner, item, valueOf),
      errors: outcome.errors,
      valueOf,
    };
    // A rule whose function is not on the page is left to the server.
    const code = applies && (rule.on_empty || !isEmpty(value)) && yiron.validators[rule.kind]?.(value, rule, check);
    if (code) {
      check.fail(code);
    }
    return outcome;
  };

  yiron.check = (fields, valueOf) => {
    const values = new Map(fields.map(({ name, kind }) => [name, held(valueOf(name), kind)]));
    const errors = Object.fromEntries(fields.map(({ name }) => [name, /** @type {string[]} */ ([])]));
    // In the model's order, so that a comparison sees what a filter before it has done.
    const steps = fields.flatMap((field) => field.rules.map((rule) => ({ field, rule }))).sort((a, b) => a.rule.at - b.rule.at);
    for (const { field, rule } of steps) {
      const sibling = (/** @type {string} */ attribute) => {
        const name = field.name === field.attribute ? attribute : field.name.replace(/\[[^[]*\]$/, `[${attribute}]`);
        return values.has(name) ? values.get(name) : valueOf(name);
      };
      if (values.get(field.name) !== undefined && (rule.on_error || errors[field.name].length === 0)) {
        const outcome = run(rule, values.get(field.name), sibling);
        values.set(field.name, held(outcome.value, field.kind));
        errors[field.name].push(...outcome.errors);
      }
    }
    return errors;
  };
})();
