// The object `yiron`, and the attributes `data-confirm` and `data-method`.
// All handlers are on the document, so they serve markup that is added later too.

/**
 * @typedef {object} Yiron
 * @property {(message: string) => boolean | Promise<boolean>} confirm Asks the visitor. Replace it for a dialog of your own.
 * @property {<E extends keyof DocumentEventMap>(type: E, selector: string, handler: (element: HTMLElement, event: DocumentEventMap[E]) => void) => void} on
 * @property {(target: Element, name: string, detail?: object) => boolean} emit Fires `yiron:<name>`. False if that was cancelled.
 * @property {Record<string, Validator>} validators
 * @property {(fields: Field[], valueOf: (name: string) => unknown) => Record<string, string[]>} check
 * @property {(form: HTMLFormElement) => FormApi} form
 * @property {(part: HTMLElement, url?: string) => Promise<void>} reload
 */

var yiron = /** @type {Yiron} */ ({ validators: {} });

(() => {
  "use strict";

  yiron.confirm = (message) => window.confirm(message);

  yiron.on = (type, selector, handler) => {
    document.addEventListener(type, (event) => {
      const element = event.target instanceof Element && event.target.closest(selector);
      if (element instanceof HTMLElement && !event.defaultPrevented) {
        handler(element, event);
      }
    });
  };

  yiron.emit = (target, name, detail) =>
    target.dispatchEvent(new CustomEvent("yiron:" + name, { bubbles: true, cancelable: true, detail }));

  /** @type {HTMLElement | undefined} */
  let confirmed;

  yiron.on("click", "[data-confirm]", async (element, event) => {
    if (confirmed === element) {
      return;
    }
    event.preventDefault();
    const answer = await yiron.confirm(element.dataset.confirm ?? "");
    // A click cannot start while another on the same element is being handled.
    setTimeout(() => {
      confirmed = element;
      if (answer) {
        element.click();
      }
      confirmed = undefined;
    });
  });

  /** @param {string} name */
  const meta = (name) => document.querySelector(`meta[name=${name}]`)?.getAttribute("content");

  yiron.on("click", "a[data-method]", (link, event) => {
    const method = (link.dataset.method ?? "").toUpperCase();
    const url = new URL(link.getAttribute("href") ?? "", location.href);
    if (method === "GET") {
      return;
    }
    event.preventDefault();
    const fields = Object.entries(JSON.parse(link.dataset.params ?? "{}"));
    if (method !== "POST") {
      fields.push(["_method", method]);
    }
    const param = meta("csrf-param");
    // Another site must not learn the token.
    if (param && url.origin === location.origin) {
      fields.push([param, meta("csrf-token")]);
    }
    const form = Object.assign(document.createElement("form"), { method: "post", action: url.href, hidden: true });
    for (const [name, value] of fields) {
      form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
    }
    // A field called `submit` would hide the form's own method.
    HTMLFormElement.prototype.submit.call(document.body.appendChild(form));
  });

  yiron.on("click", "[data-refresh]", (button) => {
    const image = button.parentElement?.querySelector("img");
    if (image) {
      const url = new URL(image.src);
      url.searchParams.set("v", String(Math.random()));
      image.src = url.href;
    }
  });

  yiron.on("change", "[data-check-all]", (all) => {
    for (const box of all.closest("table")?.querySelectorAll("input") ?? []) {
      if (box.name === all.dataset.checkAll && !box.disabled) {
        box.checked = all.matches(":checked");
      }
    }
  });

  // Some controls work only with a script, and some are needed only without one.
  const adapt = () => {
    for (const control of document.querySelectorAll("[data-refresh], [data-check-all], [data-no-script]")) {
      control.toggleAttribute("hidden", control.hasAttribute("data-no-script"));
    }
  };
  document.addEventListener("DOMContentLoaded", adapt);
  document.addEventListener("yiron:reloaded", adapt);
  adapt();
})();
