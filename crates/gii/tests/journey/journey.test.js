// From nothing to a working application, as a user goes. The tests build on each other.
const assert = require("node:assert/strict");
const { copyFileSync, mkdirSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { test } = require("node:test");
const { setTimeout: sleep } = require("node:timers/promises");
const { browsing, home, install, serving, sh, target } = require("./support.js");

const shop = join(home, "shop");
const executable = join(target, "debug/shop");
// With the same features, the applications share one build of the framework.
const features = "--features mail,mysql,postgres";
const isClean = "cargo fmt --check && cargo clippy -q --all-targets -- -D warnings && cargo test -q";
const edit = (file, old, text) => writeFileSync(join(shop, file), readFileSync(join(shop, file), "utf8").replace(old, text));

test("five commands give pages that create, edit, filter and delete", async () => {
  const repository = install();
  sh(home, `yiron new shop ${features}`);
  assert.ok(readFileSync(join(shop, "Cargo.toml"), "utf8").includes(`git = "${repository}", rev = "`));
  sh(shop, "yiron gii/migration create_product --fields 'name:string:not_null,price:decimal'; yiron migrate; yiron gii/model product; yiron gii/crud Product");

  await serving(shop, ["yiron", "dev"], {}, (url) =>
    browsing(url, async (page) => {
      const save = async (name, price) => {
        await page.getByLabel("Name").fill(name);
        await page.getByLabel("Price").fill(price);
        await page.getByRole("button", { name: "Save" }).click();
        await page.getByRole("cell", { name }).waitFor();
      };
      for (const name of ["Kettle", "Teapot"]) {
        await page.goto("/product/create");
        await save(name, "12.5");
      }
      await page.getByRole("link", { name: "Edit" }).click();
      await save("Tea pot", "9.99");
      await page.goto("/product");
      await page.locator("[name='ProductSearch[price]']").fill("<10");
      await page.keyboard.press("Enter");
      await page.getByRole("cell", { name: "Kettle" }).waitFor({ state: "detached" });
      await page.getByRole("row", { name: /Tea pot 9.99/ }).getByRole("button", { name: "Delete" }).click();
      await page.getByRole("cell", { name: "Kettle" }).waitFor();
      assert.equal(await page.getByRole("cell", { name: "Tea pot" }).count(), 0);
      await page.getByRole("link", { name: "2 SQL" }).click();
      await page.getByRole("cell", { name: /SELECT COUNT/ }).waitFor();
    }),
  );
});

test("yiron dev shows a changed view, a compiler's error, and what the page of gii writes", async () => {
  const url = await serving(shop, ["yiron", "dev"], {}, (url) =>
    browsing(url, async (page) => {
      page.setDefaultTimeout(120_000);
      await page.goto("/about");
      edit("views/site/about.html", "<h1>About", "<h1>About us");
      await page.getByRole("heading", { name: "About us" }).waitFor();
      edit("src/controllers/site.rs", 'render("about"', 'rendr("index"');
      await page.getByText("no method named `rendr`").waitFor();
      edit("src/controllers/site.rs", "rendr(", "render(");
      await page.getByRole("heading", { name: "It works" }).waitFor();

      await page.goto("/gii?generator=controller");
      await page.getByLabel(/^name/).fill("report");
      await page.getByLabel(/^actions/).fill("index,by-month,match");
      await page.getByRole("button", { name: "Preview" }).click();
      await page.getByRole("button", { name: "Generate" }).click();
      await page.getByText("Wrote src/controllers/report.rs").waitFor();
      for (let tries = 0; (await fetch(`${url}/report/by-month`).catch(() => null))?.status !== 200; tries++) {
        assert.ok(tries < 600);
        await sleep(200);
      }
    }),
  );
  // The server ends with `yiron dev`.
  for (let tries = 0; await fetch(url).catch(() => false); tries++) {
    assert.ok(tries < 100);
    await sleep(100);
  }
});

test("the tutorial works as it is written", require("./tutorial.js"));

test("every generator takes awkward names and types, on each database", async () => {
  const [postgres, mysql] = [process.env.YIRON_POSTGRES_URL, new URL(process.env.YIRON_MYSQL_URL)];
  const database = `${mysql.pathname.slice(1)}_journey`;
  const mariadb = `mariadb -h ${mysql.hostname} -P ${mysql.port || 3306} -u ${mysql.username} -p${mysql.password}`;
  sh(__dirname, `psql -q -v ON_ERROR_STOP=1 ${postgres} -c 'DROP SCHEMA IF EXISTS journey CASCADE; CREATE SCHEMA journey; SET search_path = journey' -f postgres.sql`);
  sh(__dirname, `${mariadb} -e 'DROP DATABASE IF EXISTS ${database}; CREATE DATABASE ${database}' && ${mariadb} ${database} < mysql.sql`);
  sh(__dirname, `sqlite3 '${shop}/runtime/app.db' < sqlite.sql`);
  const [onPostgres, onMysql] = [`${postgres}?options[search_path]=journey`, `${mysql}_journey`].map((DATABASE_URL) => ({ DATABASE_URL }));

  const all = "in_stock:boolean:not_null:default(1),notes:text,tip:decimal(5,1):default(0.5),n:integer,on:date,at:time,met:datetime,seen:timestamp,data:json";
  sh(shop, `${executable} gii/migration create_category --fields 'name:string(50):notNull:unique,slug:string(60):not_null,${all}'`);
  sh(shop, `${executable} gii/migration add_category_to_product --fields 'category_id:foreign_key,code:string(9):unique'`);
  for (const vars of [{}, onPostgres, onMysql]) sh(shop, "yiron migrate; yiron migrate/redo 3 --interactive=0", vars);

  sh(shop, `${executable} gii/model Order,type,users,event,order_user,profile,category,product --overwrite`);
  sh(shop, `${executable} gii/model PgShelf,crate_box`, onPostgres);
  sh(shop, `${executable} gii/model MyShelf,my_box`, onMysql);
  sh(shop, "yiron gii/module admin; cargo build -q");
  for (const record of ["Order", "TypeRecord", "User", "Event", "OrderUser", "Category"]) sh(shop, `${executable} gii/crud ${record}`);
  sh(shop, `${executable} gii/form Feedback --fields 'email:not_null,type:text,stars:integer:default(3),tip:decimal:default(1.5),on:date,ok:boolean'`);
  for (const record of ["Order", "PgShelf", "CrateBox", "MyShelf", "MyBox"]) sh(shop, `yiron gii/rest ${record} --module admin`);
  sh(shop, `${isClean} && cargo build -q`);

  const shelf = { title: "Top", mood: "it's fine", weight: 1.5, price: "3.25", seen: "2026-03-01T12:00:00Z", met: "2026-03-01T12:00:00" };
  const onlyPostgres = { tags: "{a,b}", code: "67e55044-10b1-426f-9247-bb680e5fe0c8", data: { a: [1] }, slug: "top", small: -1 };
  for (const [vars, rows] of [
    [{}, { orders: { type: "x", self_value: "y", total_price: "2", tsena: 1.5, say_hi: "hi", odd: "7", due: "2026-03-01" } }],
    [onPostgres, { "pg-shelves": { ...shelf, ...onlyPostgres }, "crate-boxes": { shelf_id: 1, match: true } }],
    [onMysql, { "my-shelves": { ...shelf, flag: true, level: 3 }, "my-boxes": { shelf_id: 1, where: "up" } }],
  ]) {
    await serving(shop, [executable, "serve"], vars, async (url) => {
      for (const [path, row] of Object.entries(rows)) {
        const answer = await fetch(`${url}/admin/${path}`, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(row) });
        const saved = await answer.json();
        assert.deepEqual({ ...saved, ...row }, saved);
      }
    });
  }
});

test("the API template passes its own tests, with a generated resource", () => {
  sh(home, `yiron new my-api --template api ${features}`);
  sh(join(home, "my-api"), `yiron gii/migration create_city --fields name; yiron migrate; yiron gii/model city; yiron gii/rest City; ${isClean}`);
  assert.match(sh(home, "! yiron new my-api; ! yiron new 9lives; ! yiron new type; ! yiron migrate"), /not an empty folder[^]*no name[^]*has a meaning[^]*no application/);
});

test("a release executable runs alone in an empty folder, under the files beside it", async () => {
  const [plain, folder] = ["plain", "server"].map((name) => join(home, name));
  sh(home, "yiron new plain");
  // Optimising would take minutes, and changes nothing about what is built in.
  const build = () => sh(plain, "cargo build -q --release", { CARGO_PROFILE_RELEASE_OPT_LEVEL: "0", CARGO_PROFILE_RELEASE_LTO: "off" });
  build();
  writeFileSync(join(plain, "web/new.txt"), "New");
  writeFileSync(join(plain, "config/local.toml"), "name = 'Private'");
  build();
  mkdirSync(folder);
  copyFileSync(join(target, "release/plain"), join(folder, "plain"));
  const smtp = `APP__COMPONENTS__MAILER__TRANSPORT__CLASS=SmtpTransport ${join(folder, "plain")} check`;
  assert.match(sh(home, `! ${smtp}`), /needs the cargo feature `smtp`/);
  assert.match(sh(home, "rm -r plain; server/plain migrate; server/plain check; ! server/plain gii/model all"), /Applied[^]*OPEN[^]*no command/);

  const visit = (heading) => async (url) => {
    const page = await (await fetch(url)).text();
    assert.ok(page.includes(heading) && page.includes("<title>Plain") && !page.includes("debug"), page);
    const file = await fetch(`${url}/new.txt`);
    assert.equal(await file.text(), "New");
    assert.equal((await fetch(`${url}/new.txt`, { headers: { "if-none-match": file.headers.get("etag") } })).status, 304);
    for (const [path, status] of [[page.match(/\/assets\/\w+\/site.css/)[0], 200], ["/login", 200], ["/debug", 404], ["/gii", 404]]) {
      assert.equal((await fetch(url + path)).status, status, path);
    }
  };
  await serving("/", [join(folder, "plain"), "serve"], {}, visit("It works"));
  sh(folder, "test -f runtime/app.db; mkdir -p views/site; echo '<h1>Mine' > views/site/index.html");
  await serving("/", [join(folder, "plain"), "serve"], {}, visit("<h1>Mine"));
});
