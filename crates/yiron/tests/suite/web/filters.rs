use yiron::web::controllers::BeforeAction;
use yiron::web::filters::{
    AjaxFilter, ContentNegotiator, Cors, HostControl, HttpCache, HttpCacheSource, VerbFilter,
};

use super::*;

struct Revision;

#[async_trait]
impl HttpCacheSource for Revision {
    async fn etag_seed(&self, _: &Context) -> Result<Option<String>> {
        Ok(Some("1".into()))
    }
}

mod pages {
    use super::*;

    #[derive(Component)]
    struct SiteController;

    #[controller]
    impl SiteController {
        fn behaviors() -> Behaviors {
            behaviors![
                HostControl::new(["localhost"]),
                Cors::new(["https://a.example"])
                    .allow_credentials()
                    .for_action("data", Cors::new(["*"])),
                VerbFilter::post(["save"]).allow("index", [Method::GET]),
                HttpCache::new(Revision).only(["index"]),
                AjaxFilter::new().except(["index", "save", "d*"]),
                ContentNegotiator::new()
                    .format("application/json", "json")
                    .format("application/xml", "xml")
                    .only(["data"]),
            ]
        }

        #[action]
        async fn index(&self) -> &'static str {
            "ran"
        }

        #[action]
        async fn save(&self) {}

        #[action]
        async fn data(&self, cx: &Context) -> Option<String> {
            cx.format()
        }

        #[action]
        async fn ping(&self) {}
    }
}

#[tokio::test]
async fn filters_from_code_apply_to_their_actions() {
    let client = start(builder(module_path!(), "")).await;
    assert_eq!(answer(client.request(Method::HEAD, "/")).await, "ran");
    assert_eq!(
        answer(client.request(Method::HEAD, "/site/save")).await,
        "405"
    );
    assert_eq!(
        answer(
            client
                .get("/site/save")
                .header("x-http-method-override", "POST")
        )
        .await,
        "405"
    );
    assert_eq!(
        answer(client.post("/").form([("_method", "GET")])).await,
        "405"
    );
    assert_eq!(answer(client.get("/site/ping")).await, "400");
    assert_eq!(
        answer(client.get("/").header("host", "example.org")).await,
        "404"
    );
}

#[tokio::test]
async fn accept_is_read_as_rfc_9110_says() {
    let client = start(builder(module_path!(), "")).await;
    for (accept, expected) in [
        ("application/json;q=0, */*", "xml"),
        ("application/*", "json"),
        ("APPLICATION/XML", "xml"),
        ("*/*;q=0", "406"),
    ] {
        assert!(
            answer(client.get("/site/data").header("accept", accept))
                .await
                .contains(expected),
            "{accept}"
        );
    }
}

#[tokio::test]
async fn a_star_or_a_weak_tag_is_current() {
    let client = start(builder(module_path!(), "")).await;
    let weak = format!(
        "W/{}",
        client.get("/").await.unwrap().header("etag").unwrap()
    );
    for (tag, expected) in [("*", "304"), (&weak, "304"), ("\"old\"", "ran")] {
        assert_eq!(
            answer(client.get("/").header("if-none-match", tag)).await,
            expected
        );
    }
}

#[tokio::test]
async fn cors_varies_by_origin_and_reaches_error_pages() {
    let client = start(builder(module_path!(), "")).await;
    for (url, origin, allowed) in [
        ("/site/save", "https://a.example", Some("https://a.example")),
        ("/", "https://b.example", None),
        ("/site/data", "https://b.example", Some("*")),
    ] {
        let response = client.get(url).header("origin", origin).await.unwrap();
        assert_eq!(
            (
                response.header("access-control-allow-origin"),
                response.header("vary")
            ),
            (allowed, Some("Origin"))
        );
    }
}

#[handler]
fn web_cancel(event: &mut Event<BeforeAction>) {
    event.cancel();
}

#[tokio::test]
async fn a_later_filter_cannot_undo_a_cancellation() {
    let config = "[controller_map.site]\non.before_action = 'web_cancel'\nas.verbs = { class = 'VerbFilter', actions.index = ['GET'] }";
    assert_eq!(
        answer(start(builder(module_path!(), config)).await.get("/")).await,
        ""
    );
}

#[tokio::test]
async fn a_negotiator_in_bootstrap_formats_a_404() {
    let config =
        "bootstrap = [{ class = 'ContentNegotiator', formats = { 'application/json' = 'json' } }]";
    let response = start(builder(module_path!(), config))
        .await
        .get("/gone")
        .await
        .unwrap();
    assert_eq!(response.json::<serde_json::Value>().unwrap()["status"], 404);
}
