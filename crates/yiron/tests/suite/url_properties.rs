//! Properties of the parsers on a request's way.

use proptest::prelude::*;
use yiron::prelude::*;
use yiron::test::Client;
use yiron::web::url::{Route, UrlManager};

use crate::seeded::{check, check_on, runtime};

#[derive(Component)]
struct PropertyEchoController;

#[controller]
impl PropertyEchoController {
    #[action]
    async fn index(&self, cx: &Context) -> serde_json::Value {
        json!(*cx.params())
    }

    #[action]
    async fn form(&self, cx: &Context) -> serde_json::Value {
        json!(cx.post().get("a"))
    }

    /// Gives the cookie `c`, and sets it to `v`.
    #[action]
    async fn cookie(&self, cx: &Context, v: Option<String>) -> Result<serde_json::Value> {
        cx.set_cookie(("c", v.unwrap_or_default()))?;
        Ok(json!([
            cx.cookie("c"),
            cx.session().get::<String>("s").await?
        ]))
    }
}

fn builder(url_manager: serde_json::Value) -> AppBuilder {
    let components = json!({ "url_manager": url_manager, "log": { "targets": [] } });
    yiron::builder().vars([]).config(
        json!({ "controller_map": { "echo": "PropertyEchoController" }, "components": components }),
    )
}

#[test]
fn a_created_url_parses_back() {
    let patterns = vec![
        "x/<a>/<b>",
        "x/<a>-<b>",
        "x/<a:.+>/y/<b>",
        "<a:[a-c]+>/<b:[0-9]+>",
        "x/p<a:[0-9]*>/<b:[a-z/]+>",
        "é x/<a>.<b>",
    ];
    let value = || {
        prop_oneof![
            "[a-c]{1,2}",
            "[0-9]",
            "[a/]{1,4}",
            "[a1/.%+ ?#&=-]{0,4}",
            "\\PC{0,5}"
        ]
    };
    let settings = (
        proptest::sample::select(patterns),
        proptest::sample::select(vec!["", "/", ".html"]),
        0..4_usize,
        any::<bool>(),
    );
    check(
        (settings, proptest::collection::vec((value(), value()), 8)),
        async |((pattern, suffix, defaults, normalizer), values)| {
            let defaults = [
                json!({}),
                json!({ "a": "a" }),
                json!({ "b": "1" }),
                json!({ "a": "a", "b": "1" }),
            ][defaults]
                .clone();
            let rules =
                json!([{ "pattern": pattern, "route": "echo/index", "defaults": defaults }]);
            let client = Client::start(builder(
                json!({ "rules": rules, "suffix": suffix, "normalizer": normalizer }),
            ))
            .await
            .unwrap();
            let urls: Arc<UrlManager> = client.app().get("url_manager").await.unwrap();
            for (a, b) in values {
                let url = urls.create_url(&route!("echo/index", a = a, b = b));
                let response = client.get(&url).await.unwrap();
                assert_eq!(
                    response.json::<serde_json::Value>().ok(),
                    Some(json!({ "a": a, "b": b })),
                    "{url}"
                );
            }
        },
    );
}

#[tokio::test]
async fn a_value_whose_slashes_the_normalizer_would_change_stays_out_of_the_path() {
    let rules = json!({ "x/<b:[a-z/]+>": "echo/index" });
    let client = Client::start(builder(json!({ "rules": rules, "normalizer": true })))
        .await
        .unwrap();
    let urls: Arc<UrlManager> = client.app().get("url_manager").await.unwrap();
    for (b, start) in [
        ("a/b", "/x/"),
        ("/", "/echo/"),
        ("a/", "/echo/"),
        ("a//b", "/echo/"),
    ] {
        let url = urls.create_url(&route!("echo/index", b = b));
        let found: serde_json::Value = client.get(&url).await.unwrap().json().unwrap();
        assert!(url.starts_with(start) && found["b"] == b, "{url}");
    }
}

#[test]
fn nested_values_survive_the_query_string() {
    let tree = "\\PC{0,5}"
        .prop_map(serde_json::Value::from)
        .prop_recursive(3, 12, 3, |inner| {
            prop_oneof![
                proptest::collection::vec(inner.clone(), 1..3).prop_map(serde_json::Value::from),
                proptest::collection::vec(("[a-z &=.é]{1,3}", inner), 1..3)
                    .prop_map(serde_json::Value::from_iter),
            ]
        });
    check(tree, async |tree| {
        let client = Client::start(builder(json!({}))).await.unwrap();
        let urls: Arc<UrlManager> = client.app().get("url_manager").await.unwrap();
        let response = client
            .get(&urls.create_url(&Route::new("echo").with("v", &tree)))
            .await
            .unwrap();
        assert_eq!(response.json::<serde_json::Value>().unwrap()["v"], tree);
    });
}

#[test]
fn any_pattern_is_a_rule_or_a_mistake_in_that_rule() {
    check(
        r"(GET |//|http://)?([a/<>:()\[\]\\.*?|^$%é]|<a>|<b:x\+>|<c:\.\*>|<d:|\(\?P<a>|\(\?i\)|\{9999\}){0,8}",
        async |pattern| match builder(
            json!({ "rules": [{ "pattern": pattern, "route": "echo/index" }] }),
        )
        .build()
        {
            Ok(app) => assert!(
                Client::new(&app)
                    .await
                    .unwrap()
                    .get("/a/x")
                    .await
                    .unwrap()
                    .status()
                    < 500
            ),
            Err(mistakes) => assert!(
                mistakes
                    .iter()
                    .all(|it| it.origin().key().contains("rules[0]")),
                "{mistakes}"
            ),
        },
    );
}

#[test]
fn no_url_or_header_is_a_server_error() {
    let header = "([ -~]|;q=|for=|\\*/\\*|10\\.0\\.0\\.1|,){0,12}";
    check(
        (
            "(echo/?)?([a/.]|%[0-9A-F]{2}){0,6}",
            "([a0=&\\[\\]]|%[0-9A-F]{2}|9{19}){0,12}",
            header,
        ),
        async |(path, query, header)| {
            let settings = r#"
            as.negotiator = { class = "ContentNegotiator", formats = { "application/json" = "json" }, languages = ["en", "de"] }
            components.request = { trusted_hosts = ["127.0.0.1", "10.0.0.0/8"], secure_headers = ["Forwarded", "X-Forwarded-For"] }"#;
            let client = Client::start(builder(json!({ "normalizer": true })).toml(settings))
                .await
                .unwrap();
            let names = [
                "accept",
                "accept-language",
                "forwarded",
                "x-forwarded-for",
                "cookie",
                "host",
            ];
            let request = names
                .iter()
                .fold(client.get(&format!("/{path}?{query}")), |request, name| {
                    request.header(name, &header)
                });
            assert!(request.await.unwrap().status() < 500);
        },
    );
}

/// Runs a property of one application.
fn check_site<S: Strategy>(config: &str, strategy: S, property: impl AsyncFn(&Client, S::Value)) {
    let runtime = runtime();
    let client = runtime
        .block_on(Client::start(builder(json!({})).toml(config)))
        .unwrap();
    check_on(&runtime, strategy, async |value| {
        property(&client.new_visitor(), value).await
    });
}

#[test]
fn any_form_is_read_as_the_same_query_is() {
    let text = r"((a|b|é|%5B|%5D|\[|\]|\[\]|\[[0-2a]\]|\[-1\]|\[18446744073709551615\]|\[4294967295\]|=|=1&a|&|\+|%|%00|%FF|\.){0,14})";
    check_site(
        "components.request.enable_csrf_validation = false",
        text,
        async |client, text| {
            let text = format!("a{}", text.replace('é', "%C3%A9"));
            let query = client.get(&format!("/echo?{text}")).await.unwrap();
            let form = client
                .post("/echo/form")
                .without_csrf()
                .body("application/x-www-form-urlencoded", text)
                .await
                .unwrap();
            assert!(matches!(query.status(), 200 | 400) && form.status() == query.status());
            let value = |response: &yiron::test::TestResponse| {
                response.json::<serde_json::Value>().unwrap_or_default()
            };
            assert!(
                query.status() == 400
                    || form.text() == value(&query)["a"].as_str().unwrap_or("\0")
                    || value(&form) == value(&query)["a"]
            );
        },
    );
}

#[test]
fn any_accept_header_gets_an_offered_format_or_a_406() {
    let config = r#"as.negotiator = { class = "ContentNegotiator", formats = { "application/json" = "json", "text/xml" = "xml" }, languages = ["en", "de"] }"#;
    let header = r#"(application/json|TEXT/XML|text/\*|\*/\*|\*|de|en-GB|/|,| |;|;q=|q|=|0|1|\.|0\.001|1e9|NaN|-|"|\\|;v=|é){0,14}"#;
    check_site(config, header, async |client, header| {
        let response = client
            .get("/echo")
            .header("accept", &header)
            .header("accept-language", &header)
            .await
            .unwrap();
        let format = response.header("content-type").unwrap_or_default();
        assert!(
            response.status() == 406
                || response.status() == 200 && (format.contains("json") || format.contains("xml")),
            "{format}"
        );
    });
}

#[test]
fn a_cookie_comes_back_whole_and_no_other_text_passes_for_one() {
    let header = r#"(c=|session=|_csrf=|;| |=|"|%|%3B|%FF|%00|\.|é|[A-Za-z0-9_-]{43}|[a-z0-9]{32}|\.\./){0,10}"#;
    check_site("", (".{0,12}", header), async |client, (value, header)| {
        let forged = client
            .new_visitor()
            .get("/echo/cookie")
            .header("cookie", &header)
            .await
            .unwrap();
        assert_eq!(forged.text(), "[null,null]");
        let urls: Arc<UrlManager> = client.app().get("url_manager").await.unwrap();
        if client
            .get(&urls.create_url(&route!("echo/cookie", v = value)))
            .await
            .unwrap()
            .status()
            == 200
        {
            assert_eq!(
                client
                    .get("/echo/cookie")
                    .await
                    .unwrap()
                    .json::<serde_json::Value>()
                    .unwrap()[0],
                value
            );
        }
    });
}
