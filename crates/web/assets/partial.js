// Pages, sorts and filters a list with `data-partial` by replacing only that element.
// The server sends the whole page, so an action needs no code for it.
/* global yiron */

(() => {
  "use strict";

  /** @type {AbortController | undefined} */
  let running;

  /**
   * Gives the focus to what has taken the place of the element that had it.
   * @param {Element | null} old
   * @param {HTMLElement} part
   */
  const refocus = (old, part) => {
    const key = ["name", "data-sort", "data-page"].find((name) => old?.hasAttribute(name));
    const same = key && part.querySelector(`[${key}="${CSS.escape(old?.getAttribute(key) ?? "")}"]`);
    if (same instanceof HTMLInputElement && old instanceof HTMLInputElement && same.type === "text") {
      same.value = old.value;
      same.setSelectionRange(old.selectionStart, old.selectionEnd);
    }
    part.tabIndex = -1;
    (same instanceof HTMLElement ? same : part).focus();
  };

  /**
   * @param {string} id
   * @param {string} url
   * @param {boolean} isNew Whether it is a further step in the history.
   */
  const load = async (id, url, isNew) => {
    running?.abort();
    const own = new AbortController();
    running = own;
    document.getElementById(id)?.setAttribute("aria-busy", "true");
    try {
      const response = await fetch(url, { signal: own.signal, headers: { Accept: "text/html" } });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const [old, part] = [document.getElementById(id), page.getElementById(id)];
      if (!response.ok || !old || !part || (response.redirected && response.url !== url)) {
        throw new Error("The page has no such part.");
      }
      const focused = old.contains(document.activeElement) ? document.activeElement : null;
      old.replaceWith(part);
      if (focused) {
        refocus(focused, part);
      }
      if (isNew && url !== location.href) {
        history.replaceState({ ...history.state, yiron: id }, "");
        history.pushState({ yiron: id }, "", url);
      }
      yiron.emit(part, "reloaded", { url });
    } catch {
      // Whatever is wrong, a full load shows it.
      if (!own.signal.aborted) {
        location.assign(url);
      }
    } finally {
      if (running === own) {
        document.getElementById(id)?.removeAttribute("aria-busy");
      }
    }
  };

  yiron.reload = (part, url = location.href) => load(part.id, new URL(url, location.href).href, true);

  yiron.on("click", "[data-partial] :is(a[data-page], a[data-sort])", (link, event) => {
    const part = link.closest("[data-partial]");
    if (part instanceof HTMLElement && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
      event.preventDefault();
      yiron.reload(part, link.getAttribute("href") ?? "");
    }
  });

  yiron.on("submit", "form[data-filter]", (form, event) => {
    const part = document.getElementById(form.id.slice(0, -"-filter".length));
    if (part?.hasAttribute("data-partial") && form instanceof HTMLFormElement) {
      event.preventDefault();
      const url = new URL(form.getAttribute("action") ?? "", location.href);
      url.search = new URLSearchParams([...new FormData(form)].map(([name, value]) => [name, String(value)])).toString();
      yiron.reload(part, url.href);
    }
  });

  yiron.on("change", "[data-partial] [form$='-filter']", (input) => {
    const form = document.getElementById(input.getAttribute("form") ?? "");
    if (form instanceof HTMLFormElement) {
      form.requestSubmit();
    }
  });

  window.addEventListener("popstate", (event) => {
    if (event.state?.yiron) {
      // Any of them may have changed since that step.
      const parts = document.querySelectorAll("[data-partial]");
      if (parts.length === 1) {
        load(parts[0].id, location.href, false);
      } else {
        location.reload();
      }
    }
  });
})();
