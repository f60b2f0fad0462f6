use yiron::web::response::{AfterPrepare, AfterSend, ResponseFormatter};

use super::*;

mod pages {
    use super::*;

    #[derive(Component)]
    struct SiteController;

    #[controller]
    impl SiteController {
        #[action]
        async fn index(&self, format: String, text: String) -> Result<Response> {
            Response::formatted(&format, text)
        }

        #[action]
        async fn save(&self, cx: &Context, name: String) -> Result<Response> {
            Response::download(cx.app().base_path().join("web/a.txt"), &name)
        }

        #[action]
        async fn stream(&self) -> Response {
            Response::stream(futures_util::stream::iter([Ok("a"), Ok("b")]))
        }
    }
}

#[derive(Component)]
#[component(implements(ResponseFormatter))]
struct WebShout;

impl ResponseFormatter for WebShout {
    fn format(&self, _: &Context, data: &serde_json::Value) -> Result<Response> {
        Ok(Response::text(data.to_string().to_uppercase()))
    }
}

#[tokio::test]
async fn text_stays_text_in_every_format() {
    let client = start(builder(
        module_path!(),
        "components.response.formatters.shout = 'WebShout'",
    ))
    .await;
    for (query, expected) in [
        ("format=jsonp&text=a&callback=alert(1)//", "400"),
        (
            "format=jsonp&text=%3C/script%3E&callback=f",
            r#"f("\u003C\/script\u003E");"#,
        ),
        ("format=xml&text=%00", "400"),
        (
            "format=xml&text=%01%1B",
            "<response>\u{fffd}\u{fffd}</response>\n",
        ),
        ("format=html&text=%3C/script%3E", "&lt;/script&gt;"),
        ("format=shout&text=a", "\"A\""),
    ] {
        assert!(
            answer(client.get(&format!("/?{query}")))
                .await
                .ends_with(expected),
            "{query}"
        );
    }
}

#[tokio::test]
async fn handlers_rewrite_the_content_and_hear_when_it_has_gone() {
    let (sender, mut sent) = tokio::sync::mpsc::unbounded_channel();
    let builder = builder(module_path!(), "")
        .on(|event: &mut Event<AfterPrepare>| {
            let text = String::from_utf8_lossy(event.response.content().unwrap())
                .replace("[year]", "2026");
            event.response.set_content(text);
        })
        .on(move |event: &mut Event<AfterSend>| sender.send(event.status).unwrap());
    assert_eq!(
        answer(start(builder).await.get("/?format=raw&text=in+[year]")).await,
        "in 2026"
    );
    assert_eq!(sent.recv().await, Some(StatusCode::OK));
}

#[tokio::test]
async fn files_have_ranges_and_only_public_ones_are_served() {
    let files = folder(&[
        ("web/a.txt", "abcdef"),
        ("web/.env", "x"),
        ("web/.well-known/id", "me"),
        ("private.txt", "x"),
    ]);
    let client = start(builder(module_path!(), "").base_path(files.path())).await;
    for url in ["/a.txt", "/site/save?name=a"] {
        let response = client.get(url).header("range", "bytes=1-2").await.unwrap();
        assert_eq!((response.status(), &*response.text()), (206, "bc"));
    }
    let response = client
        .get("/site/save?name=%C3%A9%22%0D%0A.txt")
        .await
        .unwrap();
    assert_eq!(
        response.header("content-disposition"),
        Some(r#"attachment; filename="_\".txt"; filename*=UTF-8''%C3%A9%22.txt"#)
    );
    assert_eq!(answer(client.get("/.well-known/id")).await, "me");
    for url in [
        "/.env",
        "/../private.txt",
        "/%2E%2E/private.txt",
        "/..%2Fprivate.txt",
        "/.well-known/../.env",
    ] {
        assert_eq!(answer(client.get(url)).await, "404", "{url}");
    }
}

#[tokio::test]
async fn default_headers_are_sent_unless_removed() {
    let client = start(builder(
        module_path!(),
        "components.response.headers.x-frame-options = ''",
    ))
    .await;
    let response = client.get("/site/stream").await.unwrap();
    assert_eq!(response.text(), "ab");
    assert_eq!(
        (
            response.header("x-content-type-options"),
            response.header("x-frame-options")
        ),
        (Some("nosniff"), None)
    );
}

#[tokio::test]
async fn a_configured_content_type_says_its_charset_and_is_checked_at_boot() {
    let with = |kind: &str| {
        builder(
            module_path!(),
            &format!(
                "components.response.formatters.json = {{ class = 'JsonResponseFormatter', content_type = {kind:?} }}"
            ),
        )
    };
    for (kind, sent) in [
        ("application/ld+json", "application/ld+json; charset=UTF-8"),
        ("a/b; charset=x", "a/b; charset=x"),
    ] {
        let response = start(with(kind))
            .await
            .get("/?format=json&text=a")
            .await
            .unwrap();
        assert_eq!(response.header("content-type"), Some(sent));
    }
    let mistakes = with("a/b\r\nc: d").build().unwrap_err().to_string();
    assert!(
        mistakes.contains("content_type: expected a media type"),
        "{mistakes}"
    );
}
