//! Pages and fragments in the cache, and what of a visitor stays out of it.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use yiron::cache::{Cache, Expiry};
use yiron::web::filters::PageCache;

use super::*;
use crate::ui::assert_has;

#[derive(Component)]
struct CachedController {
    #[state]
    runs: AtomicU32,
}

#[controller]
impl CachedController {
    fn behaviors() -> Behaviors {
        behaviors![
            PageCache::new(Expiry::seconds(60).tag("pages"))
                .vary_by_header("x-device")
                .vary_by_cookie("size")
                .except(["fragment"]),
            AccessControl::new().allow("@").only(["secret"]),
        ]
    }

    fn run(&self) -> u32 {
        self.runs.fetch_add(1, Relaxed) + 1
    }

    #[action]
    async fn form(&self, cx: &Context) -> Result<Response> {
        cx.render("form", context! { run = self.run() }).await
    }

    #[action]
    async fn named(&self, cx: &Context) -> Result<Response> {
        cx.render("named", context! { run = self.run() }).await
    }

    #[action]
    async fn secret(&self) -> u32 {
        self.run()
    }

    #[action]
    async fn data(&self, cx: &Context, #[default("")] then: String) -> Result<Response> {
        let run = self.run();
        sleep(Duration::from_millis(20)).await;
        cx.add_header("x-run", &run.to_string())?;
        match &*then {
            "set" => cx.set_cookie(("a", "b"))?,
            "read" => drop(cx.request().unsigned_cookie("theme")),
            "size" => drop(cx.request().unsigned_cookie("size")),
            "flash" => cx.session().flash("info", "x").await?,
            "private" => cx.add_header("cache-control", "no-store")?,
            "fail" => return Ok(Response::data(run)?.with_status(StatusCode::GONE)),
            _ => {}
        }
        Response::data(run)
    }

    #[action]
    async fn fragment(&self, cx: &Context) -> Result<Response> {
        let inner = cx
            .render_cached("_inner", "k", Expiry::never().tag("inner"), async {
                Ok(context! { run = self.run() })
            })
            .await?;
        cx.render("outer", context! { inner }).await
    }

    #[action]
    async fn nested(&self, cx: &Context) -> Result<Response> {
        self.fragment(cx).await
    }
}

async fn start() -> Running {
    super::start("controller_map.cached = 'CachedController'\ncomponents.cache = 'FileCache'").await
}

async fn member(client: &Client, name: &str) -> Client {
    let member = client.new_visitor();
    member
        .get(&format!("/site/login?name={name}"))
        .await
        .unwrap();
    member
}

fn stored(client: &Client) -> String {
    let files = client
        .app()
        .runtime_path()
        .join("cache")
        .read_dir()
        .unwrap();
    files
        .map(|file| {
            String::from_utf8_lossy(&std::fs::read(file.unwrap().path()).unwrap()).into_owned()
        })
        .collect()
}

#[tokio::test]
async fn each_visitor_can_submit_a_cached_form_and_the_cache_has_nothing_of_theirs() {
    for url in ["/cached/form", "/cached/fragment", "/cached/nested"] {
        let client = start().await;
        let visitors = [
            ("zelda", member(&client, "zelda").await),
            ("guest", client.new_visitor()),
            ("guest", client.new_visitor()),
            ("yusuf", member(&client, "yusuf").await),
        ];
        for (name, visitor) in visitors {
            let response = visitor.get(url).await.unwrap();
            let page = response.text();
            assert_has(&page, &["run 1 ", name, "form.js"]);
            assert_eq!(
                (
                    page.contains(r#"id="yiron-post""#),
                    response.header("cache-control")
                ),
                (name != "guest", Some("private, no-cache")),
                "{page}"
            );
            for token in page
                .split(r#"name="_csrf" value=""#)
                .skip(1)
                .filter_map(|rest| rest.split('"').next())
            {
                assert_eq!(
                    answer(visitor.post("/").form([("_csrf", token)])).await,
                    "home",
                    "{url}"
                );
                assert!(!stored(&client).contains(token));
            }
            if url != "/cached/form" {
                assert_has(&page, &[r#"<meta name="from" content="fragment">"#]);
                assert_eq!(page.matches(r#"id="w1""#).count(), 1);
            }
        }
        let stored = stored(&client);
        assert!(
            stored.contains("run 1") && !stored.contains("zelda") && !stored.contains("set-cookie"),
            "{stored}"
        );
    }
}

#[tokio::test]
async fn a_flash_in_a_dynamic_part_shows_once() {
    let client = start().await;
    client.get("/site/logout").await.unwrap();
    assert_has(
        &answer(client.get("/cached/form")).await,
        &["&lt;hi&gt; guest", "&lt;bye&gt;"],
    );
    assert!(!answer(client.get("/cached/form")).await.contains("bye"));
}

#[tokio::test]
async fn a_page_that_asks_who_the_visitor_is_is_kept_for_guests_alone() {
    let client = start().await;
    let ann = member(&client, "ann").await;
    for (visitor, expected) in [
        (&ann, "run 1 for ann"),
        (&client, "run 2 for guest"),
        (&ann, "run 3 for ann"),
        (&client, "run 2 for guest"),
    ] {
        assert_eq!(answer(visitor.get("/cached/named")).await.trim(), expected);
    }
}

#[tokio::test]
async fn a_filter_after_the_cache_still_guards_the_page() {
    let client = start().await;
    let (ann, bo) = (member(&client, "ann").await, member(&client, "bo").await);
    assert_eq!(
        [
            answer(ann.get("/cached/secret")).await,
            answer(bo.get("/cached/secret")).await
        ],
        ["1", "1"]
    );
    assert!(
        answer(client.get("/cached/secret"))
            .await
            .starts_with("302")
    );
}

#[tokio::test]
async fn a_page_varies_by_url_host_and_what_it_is_told() {
    let client = start().await;
    let all =
        futures_util::future::join_all((0..50).map(|_| answer(client.get("/cached/data")))).await;
    assert_eq!(all, ["1"; 50]);
    let kept = client.get("/cached/data").await.unwrap();
    assert_eq!(
        (kept.header("x-run"), kept.header("vary")),
        (Some("1"), Some("x-device"))
    );
    for (run, (url, header, value)) in [
        ("?a=1", "a", ""),
        ("", "host", "evil.example"),
        ("", "x-device", "phone"),
        ("?then=size", "cookie", "size=l"),
    ]
    .into_iter()
    .enumerate()
    {
        for _ in 0..2 {
            assert_eq!(
                answer(
                    client
                        .get(&format!("/cached/data{url}"))
                        .header(header, value)
                )
                .await,
                (run + 2).to_string()
            );
        }
    }
    assert_eq!(answer(client.post("/cached/data")).await, "6");
    client
        .app()
        .resolve::<Cache>()
        .await
        .unwrap()
        .invalidate("pages")
        .await;
    assert_eq!(answer(client.get("/cached/data")).await, "7");
}

#[tokio::test]
async fn what_is_not_the_same_for_everyone_is_not_kept() {
    let client = start().await;
    let run = async |then: &str, cookie| {
        client
            .new_visitor()
            .get(&format!("/cached/data?then={then}"))
            .header("cookie", cookie)
            .await
            .unwrap()
            .text()
            .into_owned()
    };
    for then in ["set", "flash", "private", "fail", "read"] {
        assert_ne!(
            run(then, "theme=dark").await,
            run(then, "theme=dark").await,
            "{then}"
        );
    }
    let without = run("read", "a=b").await;
    assert_eq!(run("read", "a=b").await, without);
    assert_ne!(run("read", "theme=dark").await, without);
}

#[tokio::test]
async fn a_page_cache_from_config_takes_dependencies_and_needs_its_cache() {
    let config = "controller_map.cached = { class = 'CachedController', as.page = { class = 'PageCache', only = ['fragment'], dependencies = [{ class = 'FileDependency', path = '@runtime/stamp' }] } }";
    let client = super::start(&format!("{config}\ncomponents.cache = 'MemoryCache'")).await;
    assert_has(&answer(client.get("/cached/fragment")).await, &["run 1"]);
    client
        .app()
        .resolve::<Cache>()
        .await
        .unwrap()
        .invalidate("inner")
        .await;
    assert_has(&answer(client.get("/cached/fragment")).await, &["run 1"]);
    std::fs::write(client.app().runtime_path().join("stamp"), "").unwrap();
    assert_has(&answer(client.get("/cached/fragment")).await, &["run 2"]);
    assert_has(
        &builder(config).build().unwrap_err().to_string(),
        &["no cache component `cache`"],
    );
}
