// Installs `yiron` from a git repository of this checkout's files, and runs it in a folder outside.
const assert = require("node:assert/strict");
const { execFileSync, spawn, spawnSync } = require("node:child_process");
const { once } = require("node:events");
const { cpSync, existsSync, mkdtempSync, rmSync } = require("node:fs");
const { createServer } = require("node:net");
const { tmpdir } = require("node:os");
const { delimiter, join } = require("node:path");
const { after } = require("node:test");
const { setTimeout: sleep } = require("node:timers/promises");

const checkout = join(__dirname, "../../../..");
const target = process.env.CARGO_TARGET_DIR ?? join(checkout, "target");
const home = mkdtempSync(join(tmpdir(), "journey-"));
const env = { ...process.env, CARGO_TARGET_DIR: target, CARGO_INCREMENTAL: "1", PATH: join(home, "bin") + delimiter + process.env.PATH, DATABASE_URL: "" };
after(() => rmSync(home, { recursive: true, force: true }));

// What a line of the shell prints. It has to succeed.
const sh = (cwd, line, vars = {}) => {
  const done = spawnSync("bash", ["-euo", "pipefail", "-c", line], { cwd, env: { ...env, ...vars }, encoding: "utf8", maxBuffer: 1 << 26 });
  assert.equal(done.status, 0, `${line}\n${done.stdout}\n${done.stderr}`);
  return done.stdout + done.stderr;
};

// The same files give the same commit, so that cargo can keep what it has built from it.
const install = () => {
  const repository = join(target, "journey-repository");
  rmSync(repository, { recursive: true, force: true });
  const files = execFileSync("git", ["ls-files", "-co", "--exclude-standard"], { cwd: checkout, encoding: "utf8" }).split("\n");
  for (const file of files.filter((it) => /^(Cargo|crates|examples|migrations)/.test(it) && !it.includes("/journey/") && existsSync(join(checkout, it)))) {
    cpSync(join(checkout, file), join(repository, file));
  }
  const date = "2026-01-01T00:00:00Z";
  const commit = "git -c user.name=Yiron -c user.email=ci@example.com commit -qm Snapshot";
  sh(repository, `git init -q && git add -A && ${commit}`, { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date });
  sh(home, `cargo install --debug --locked --root . --git 'file://${repository}' yiron-gii`);
  return `file://${repository}`;
};

// Runs a server for as long as `visit` takes. It gets the address.
const serving = async (cwd, [program, ...words], vars, visit) => {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const server = spawn(program, [...words, `--port=${port}`], { cwd, env: { ...env, ...vars }, stdio: ["ignore", "ignore", "pipe"] });
  const [url, ended] = [`http://127.0.0.1:${port}`, once(server, "exit")];
  let log = "";
  server.stderr.on("data", (text) => (log += text));
  try {
    while (!(await fetch(`${url}/healthz`).catch(() => false))) {
      assert.ok(server.exitCode === null && !log.includes("Waiting for a change"), log);
      await sleep(200);
    }
    await visit(url);
  } catch (error) {
    console.error(log.slice(-4000));
    throw error;
  } finally {
    server.kill();
    await ended;
  }
  return url;
};

const browsing = async (url, visit) => {
  const browser = await require("../../../yiron/tests/browser/support.js").launch();
  try {
    const page = await browser.newPage({ baseURL: url });
    page.on("dialog", (dialog) => dialog.accept());
    await visit(page);
  } finally {
    await browser.close();
  }
};

module.exports = { browsing, checkout, home, install, serving, sh, target };
