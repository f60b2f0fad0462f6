// Starts an application from the target folder, and Chromium: CHROMIUM names it if it is not on PATH.
const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const { mkdtempSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { createInterface } = require("node:readline");
const { after, before } = require("node:test");
const { chromium } = require("playwright-core");

exports.target = process.env.CARGO_TARGET_DIR ?? join(__dirname, "../../../../target");

exports.launch = () =>
  chromium.launch({ executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim() });

exports.site = (executable, vars = {}) => {
  const site = { runtime: mkdtempSync(join(tmpdir(), "site-")), problems: [] };
  let server, browser, baseURL;

  before(async () => {
    const env = { APP_ENV: "dev", APP__RUNTIME_PATH: site.runtime, ...vars };
    server = spawn(join(exports.target, "debug", executable), ["serve", "--port", "0"], { env, stdio: ["ignore", "pipe", "ignore"] });
    const [line] = await once(createInterface(server.stdout), "line", { signal: AbortSignal.timeout(60_000) });
    baseURL = line.match(/http:\S+/)[0];
    browser = await exports.launch();
  });

  after(async () => {
    await browser?.close();
    server?.kill("SIGKILL");
    rmSync(site.runtime, { recursive: true, force: true });
  });

  // A new visitor. Script errors and what the Content-Security-Policy blocks go to `problems`.
  site.open = async (path, options) => {
    const page = await browser.newPage({ baseURL, ...options });
    page.setDefaultTimeout(15_000);
    page.on("pageerror", (error) => site.problems.push(error.message));
    page.on("console", (entry) => /Content.Security/.test(entry.text()) && site.problems.push(entry.text()));
    await page.goto(path);
    return page;
  };
  return site;
};
