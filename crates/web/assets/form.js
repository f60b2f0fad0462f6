// Validates a form with `data-form` as it is filled in, and before it is sent.
// Its fields are the elements with `data-field`, so one that is added later needs no call.
/* global yiron */

/**
 * @typedef {Record<string, string[]>} Errors The messages by the name of their input.
 * @typedef {object} FormApi
 * @property {(names?: string[]) => Promise<boolean>} validate Checks these fields, or all, and shows the result.
 * @property {(errors: Errors) => void} setErrors Shows messages. An empty list clears a field's.
 * @property {(element: HTMLElement, field: Field) => void} add Makes an element a field.
 * @property {(name: string) => void} remove Stops checking a field.
 */

(() => {
  "use strict";

  /** @typedef {Field & { element: HTMLElement }} Found */

  /** @type {WeakMap<HTMLFormElement, number>} Counts changes, so that a late answer is dropped. */
  const versions = new WeakMap();

  /** @type {HTMLFormElement | undefined} */
  let passed;

  /** @type {(form: HTMLFormElement) => Found[]} */
  const fieldsOf = (form) =>
    Array.from(form.querySelectorAll("[data-field]"), (element) => ({ ...JSON.parse(element.getAttribute("data-field") ?? ""), element }));

  /**
   * What the server will read under a name: undefined if nothing.
   * @type {(data: FormData, name: string) => unknown}
   */
  const read = (data, name) => {
    const [single, listed] = [data.getAll(name), data.getAll(name + "[]")];
    if ([...single, ...listed].some((it) => it instanceof File)) {
      return [...single, ...listed].filter((it) => it instanceof File && it.name !== "");
    }
    // A line break is sent as two characters, which a pattern can tell.
    const sent = (/** @type {unknown} */ text) => String(text).replace(/\r\n?|\n/g, "\r\n");
    return listed.length > 0 ? listed.map(sent) : single.map(sent).at(-1);
  };

  /** @type {(element: Element, classes: string, isOn: boolean) => void} */
  const toggle = (element, classes, isOn) =>
    classes.split(" ").filter(Boolean).forEach((name) => element.classList.toggle(name, isOn));

  /** @type {(field: Found) => Element | null} */
  const messageOf = ({ element }) => element.querySelector("[aria-live]");

  /** @type {(field: Found) => Element[]} */
  const inputsOf = ({ element }) => Array.from(element.querySelectorAll("input:not([type=hidden]), select, textarea"));

  /**
   * With `undefined`, the field is neither right nor wrong.
   * @type {(field: Found, errors: string[] | undefined) => void}
   */
  const show = (field, errors) => {
    const [isWrong, isRight] = [Boolean(errors?.length), errors?.length === 0];
    const [error = "has-error", success = "", inputError = "", inputSuccess = ""] = field.classes ?? [];
    messageOf(field)?.replaceChildren(errors?.[0] ?? "");
    toggle(field.element, error, isWrong);
    toggle(field.element, success, isRight);
    for (const input of inputsOf(field)) {
      input.setAttribute("aria-invalid", String(isWrong));
      toggle(input, inputError, isWrong);
      toggle(input, inputSuccess, isRight);
    }
  };

  /** @type {(form: HTMLFormElement, errors: Errors, summarises: boolean) => void} */
  const display = (form, errors, summarises) => {
    const fields = fieldsOf(form);
    fields.filter(({ name }) => errors[name]).forEach((field) => show(field, errors[field.name]));
    for (const summary of summarises ? form.querySelectorAll("[data-summary]") : []) {
      const messages = new Set(fields.map((field) => messageOf(field)?.textContent).filter(Boolean));
      summary.querySelector("ul")?.replaceChildren(...Array.from(messages, (textContent) => Object.assign(document.createElement("li"), { textContent })));
      summary.toggleAttribute("hidden", messages.size === 0);
    }
  };

  /**
   * The server's verdict, or none if it gives none: sending the form will show what is wrong.
   * @type {(form: HTMLFormElement) => Promise<Errors>}
   */
  const ask = async (form) => {
    const body = new URLSearchParams();
    for (const [name, value] of new FormData(form)) {
      if (typeof value === "string") {
        body.append(name.replace(/^[^[]*/, "_validate[$&]"), value);
      }
    }
    // ActiveForm puts the CSRF token first. It is the one field that goes under its own name too.
    const token = form.firstElementChild;
    if (token instanceof HTMLInputElement && token.type === "hidden") {
      body.append(token.name, token.value);
    }
    try {
      const headers = { "X-Requested-With": "XMLHttpRequest" };
      const response = await fetch(form.getAttribute("action") ?? location.href, { method: "POST", body, headers });
      return response.ok ? await response.json() : {};
    } catch {
      return {};
    }
  };

  /**
   * It is a promise only if the server has to be asked.
   * @type {(form: HTMLFormElement, names?: string[]) => boolean | Promise<boolean>}
   */
  const validate = (form, names) => {
    if (!yiron.emit(form, "before-validate", { names })) {
      return true;
    }
    const [data, all, version] = [new FormData(form), fieldsOf(form), versions.get(form)];
    const found = yiron.check(all, (name) => read(data, name));
    const fields = all.filter(({ name }) => names?.includes(name) ?? true);
    const conclude = () => {
      const errors = Object.fromEntries(fields.map(({ name }) => [name, found[name]]));
      yiron.emit(form, "validate", { errors });
      display(form, errors, !names);
      const isValid = Object.values(errors).every((list) => list.length === 0);
      yiron.emit(form, "after-validate", { errors, isValid });
      return isValid;
    };
    const open = fields.filter(({ name, ajax, kind }) => ajax && found[name].length === 0 && !kind?.startsWith("file"));
    if (open.length === 0) {
      return conclude();
    }
    return ask(form).then((answer) => {
      open.forEach(({ name }) => (found[name] = answer[name] ?? []));
      return version === versions.get(form) ? conclude() : validate(form, names);
    });
  };

  yiron.form = (form) => ({
    validate: async (names) => validate(form, names),
    setErrors: (errors) => display(form, errors, true),
    add: (element, field) => element.setAttribute("data-field", JSON.stringify(field)),
    remove(name) {
      for (const field of fieldsOf(form).filter((it) => it.name === name)) {
        show(field, undefined);
        field.element.removeAttribute("data-field");
      }
    },
  });

  /** @type {number | undefined} */
  let typing;

  /** @type {(element: HTMLElement, event: Event) => void} */
  const changed = (element, { type }) => {
    const [form, { name, on = "change" }] = [element.closest("form"), JSON.parse(element.dataset.field ?? "")];
    if (!form) {
      return;
    }
    versions.set(form, (versions.get(form) ?? 0) + 1);
    if (type === "input" && on === "input") {
      clearTimeout(typing);
      typing = window.setTimeout(() => validate(form, [name]), 400);
    } else if (type === "change" && on !== "submit") {
      // A message moves what is below it, so it waits until a click that has begun has landed.
      const check = () => setTimeout(() => validate(form, [name]));
      if (document.querySelector(":is(button, a, input, label):active")) {
        document.addEventListener("click", check, { once: true, capture: true });
      } else {
        check();
      }
    }
  };
  yiron.on("input", "[data-form] [data-field]", changed);
  yiron.on("change", "[data-form] [data-field]", changed);

  yiron.on("submit", "form[data-form]", (form, event) => {
    if (!(form instanceof HTMLFormElement) || form === passed || event.submitter?.hasAttribute("formnovalidate")) {
      return;
    }
    const mayGo = (/** @type {boolean} */ isValid) => {
      const first = isValid ? null : form.querySelector("[aria-invalid=true]");
      if (first instanceof HTMLElement) {
        first.focus();
      }
      return isValid && yiron.emit(form, "before-submit");
    };
    const verdict = validate(form);
    if (typeof verdict !== "boolean") {
      event.preventDefault();
      verdict.then((isValid) => {
        if (mayGo(isValid)) {
          passed = form;
          HTMLFormElement.prototype.requestSubmit.call(form, event.submitter);
          passed = undefined;
        }
      });
    } else if (!mayGo(verdict)) {
      event.preventDefault();
    }
  });
})();
