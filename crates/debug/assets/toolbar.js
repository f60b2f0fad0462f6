// Draws the debug toolbar, and under `yiron dev` loads the page again when a file has changed.
// It uses no inline style or script, so it works under a strict Content-Security-Policy.
{
  const { summary, pulse, seen } = /** @type {HTMLScriptElement} */ (document.currentScript).dataset;
  const host = document.createElement("yiron-debug");
  const root = host.attachShadow({ mode: "open" });
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(`
    aside, pre { position: fixed; z-index: 2147483647; background: #1d2733; color: #fff; font: 12px/1.5 ui-monospace, monospace; }
    aside { right: 0; bottom: 0; display: flex; flex-wrap: wrap; border-radius: 6px 0 0; overflow: hidden; }
    a { padding: 3px 8px; color: inherit; text-decoration: none; }
    a:hover, a:focus { text-decoration: underline; }
    .bad { background: #a52a14; }
    pre { inset: 0; margin: 0; padding: 2rem; overflow: auto; font-size: 14px; }
    @media print { aside { display: none; } }`);
  root.adoptedStyleSheets = [sheet];
  document.body.append(host);

  /** @param {string} url */
  const draw = async (url) => {
    /** @type {{url: string, text: string, isBad: boolean}[]} */
    const parts = await (await fetch(url)).json();
    const bar = Object.assign(document.createElement("aside"), { ariaLabel: "Debug toolbar" });
    for (const { url, text, isBad } of parts) {
      bar.append(Object.assign(document.createElement("a"), { href: url, textContent: text, className: isBad ? "bad" : "" }));
    }
    root.append(bar);
  };

  /**
   * The first line of the answer changes with the files. The rest is why the build has failed.
   * @param {string} url
   */
  const watch = async (url) => {
    const failure = document.createElement("pre");
    for (;;) {
      // While the server starts again there is no answer.
      const text = await fetch(url).then((it) => (it.ok ? it.text() : "")).catch(() => "");
      const [stamp, ...lines] = text.split("\n");
      failure.textContent = lines.join("\n").trim();
      if (failure.textContent) root.append(failure);
      else if (stamp && stamp !== seen) return location.reload();
      await new Promise((resolve) => setTimeout(resolve, 400));
    }
  };

  if (summary) draw(summary).catch(() => {});
  if (pulse) watch(pulse);
}
