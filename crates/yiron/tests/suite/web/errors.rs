use super::*;

mod pages {
    use yiron::prelude::*;

    #[derive(Component)]
    struct SiteController;

    #[controller]
    impl SiteController {
        #[action]
        async fn index(&self) -> Result<u8> {
            Ok("<private>".parse()?) // the failing line
        }

        #[action]
        async fn panic(&self) {
            panic!("<private>");
        }

        #[action]
        async fn hang(&self) {
            std::future::pending().await
        }

        #[action]
        async fn error(&self, cx: &Context) -> String {
            format!("Sorry: {}", cx.error().unwrap().message())
        }
    }
}

async fn page(builder: AppBuilder, url: &str) -> (u16, String) {
    let response = start(builder).await.get(url).await.unwrap();
    (response.status(), response.text().into_owned())
}

#[tokio::test]
async fn only_debug_mode_shows_causes_and_source_lines() {
    let debug = |lines: u8| {
        let config = format!("components.error_handler.max_source_lines = {lines}");
        builder(module_path!(), &config)
            .base_path(env!("CARGO_MANIFEST_DIR"))
            .vars([("APP_ENV", "dev")])
    };
    let (status, one) = page(debug(1), "/").await;
    assert!(
        status == 500 && one.contains("invalid digit") && one.contains("Backtrace"),
        "{one}"
    );
    assert!(
        one.contains("the failing line</mark>") && !one.contains("async fn index"),
        "{one}"
    );
    assert!(page(debug(3), "/").await.1.contains("async fn index"));
    assert!(
        page(debug(1), "/site/panic")
            .await
            .1
            .contains("&lt;private&gt;")
    );

    for url in ["/", "/site/panic"] {
        let (status, text) =
            page(builder(module_path!(), "").vars([("APP_ENV", "prod")]), url).await;
        assert!(
            status == 500
                && !text.contains("private")
                && !text.contains("digit")
                && !text.contains(".rs"),
            "{text}"
        );
    }
}

#[tokio::test]
async fn an_error_action_keeps_the_status_and_a_failing_one_falls_back() {
    let with = |route| {
        builder(
            module_path!(),
            &format!("components.error_handler.error_action = '{route}'"),
        )
    };
    assert_eq!(
        page(with("site/error"), "/gone").await,
        (404, "Sorry: There is no page at this address.".to_owned())
    );
    let (status, text) = page(with("site/panic"), "/gone").await;
    assert!(status == 404 && text.contains("<h1>404 Not Found</h1>"));
}

#[tokio::test]
async fn errors_and_exceptions_have_their_own_views() {
    let files = folder(&[
        ("views/layouts/main.html", "[{{ content }}]"),
        ("views/e.html", "{{ name }}"),
        ("views/x.html", "{{ details.causes[0] }}"),
    ]);
    let config =
        "components.error_handler = { debug = true, error_view = 'e', exception_view = 'x' }";
    let builder = || builder(module_path!(), config).base_path(files.path());
    assert_eq!(
        page(builder(), "/gone").await,
        (404, "[Not Found]".to_owned())
    );
    assert_eq!(
        page(builder(), "/").await,
        (500, "invalid digit found in string".to_owned())
    );
}

#[tokio::test]
async fn an_action_that_never_ends_is_a_503() {
    let (status, text) = page(
        builder(module_path!(), "components.server.action_timeout = 1"),
        "/site/hang",
    )
    .await;
    assert!(status == 503 && text.contains("action_timeout"));
}
