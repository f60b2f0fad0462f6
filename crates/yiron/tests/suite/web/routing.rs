use yiron::web::url::{Link, Parsed, Route, UrlRequest, UrlRule};

use super::*;

mod pages {
    use yiron::prelude::*;

    #[derive(Component)]
    struct SiteController;

    #[controller]
    impl SiteController {
        /// The parameter, and the URL that is made for it.
        #[action]
        async fn index(&self, cx: &Context, #[default("")] v: String) -> Result<String> {
            Ok(format!("{v} {}", cx.url().to(route!("", v = v))?))
        }

        #[action]
        async fn go(&self, cx: &Context, to: String) -> Result<Response> {
            cx.redirect(&to)
        }

        #[action]
        async fn back(&self, cx: &Context) -> Result<String> {
            cx.url().remember("")?;
            Ok(format!(
                "{:?} {}",
                cx.url().previous(),
                cx.url().absolute().home()
            ))
        }
    }
}

async fn site(settings: &str) -> Client {
    start(builder(
        module_path!(),
        &format!("[components.url_manager]\n{settings}"),
    ))
    .await
}

#[tokio::test]
async fn an_encoded_slash_is_part_of_one_parameter() {
    let client = site("rules.'tag/<v>' = 'site/index'").await;
    assert_eq!(answer(client.get("/tag/a%2Fb")).await, "a/b /tag/a%2Fb");
    assert_eq!(answer(client.get("/tag/a/b")).await, "404");
}

#[tokio::test]
async fn alternatives_must_match_the_whole_value() {
    let client = site("rules.'<v:s|m|xl>' = 'site/index'").await;
    assert_eq!(answer(client.get("/xl")).await, "xl /xl");
    assert_eq!(answer(client.get("/small")).await, "404");
    assert_eq!(
        answer(client.get("/?v=small")).await,
        "small /site/index?v=small"
    );
}

#[tokio::test]
async fn the_base_url_ends_at_a_slash() {
    let client = site("base_url = '/store'\nrules.'<v:.+>' = 'site/index'").await;
    assert_eq!(answer(client.get("/store/x")).await, "x /store/x");
    assert_eq!(answer(client.get("/storefront/x")).await, "404");
}

#[tokio::test]
async fn a_rule_without_the_global_suffix_redirects_once_and_keeps_a_post() {
    let client = site("suffix = '/'\nnormalizer = true\nrules = [{ pattern = 'a/<v>', route = 'site/index', suffix = '' }]").await;
    assert_eq!(answer(client.get("/a/1/")).await, "301 /a/1");
    assert_eq!(answer(client.post("/a/1/")).await, "308 /a/1");
    assert_eq!(answer(client.get("/a/1")).await, "1 /a/1");
    assert_eq!(
        answer(client.get("//example.org//")).await,
        "301 /example.org/"
    );
}

#[tokio::test]
async fn rule_config_sets_defaults_and_a_get_rule_takes_head() {
    let client =
        site("rule_config = { suffix = '.txt', verb = 'get' }\nrules.'<v>' = 'site/index'").await;
    assert_eq!(
        answer(client.request(Method::HEAD, "/a.txt")).await,
        "a /a.txt"
    );
    assert_eq!(answer(client.post("/a.txt")).await, "404");
}

#[derive(Component)]
#[component(implements(UrlRule))]
struct WebReversedRule;

#[async_trait]
impl UrlRule for WebReversedRule {
    async fn parse(&self, request: &UrlRequest<'_>) -> Result<Option<Parsed>> {
        Ok(request.segments().first().map(|it| {
            Parsed::Route(route!(
                "site/index",
                v = it.chars().rev().collect::<String>()
            ))
        }))
    }

    fn create(&self, route: &Route<'_>) -> Option<Link> {
        Some(Link::new([route.text("v")?.chars().rev().collect::<String>()]).using(["v"]))
    }
}

#[tokio::test]
async fn a_rule_of_ones_own_gets_the_suffix_and_encoding() {
    let client = site("suffix = '.html'\nrules = ['WebReversedRule']").await;
    assert_eq!(answer(client.get("/b%3Fa.html")).await, "a?b /b%3Fa.html");
}

#[tokio::test]
async fn a_redirect_from_user_input_stays_on_the_site() {
    let client = site("host_info = 'https://example.com'").await;
    assert_eq!(answer(client.get("/site/go?to=/a%3Fb")).await, "302 /a?b");
    assert_eq!(
        answer(client.get("/site/go?to=https://example.com/a")).await,
        "302 https://example.com/a"
    );
    for to in [
        "//example.org",
        "/%5Cexample.org",
        "/%09/example.org",
        "/a%0D%0Ax:1",
        "https://example.com.example.org",
        "javascript:1",
    ] {
        assert_eq!(
            answer(client.get(&format!("/site/go?to={to}"))).await,
            "400",
            "{to}"
        );
    }
}

#[tokio::test]
async fn absolute_urls_ignore_a_foreign_host_and_untrusted_forwarding() {
    let client = site("host_info = 'https://example.com'").await;
    assert_eq!(
        answer(client.get("/site/back?a=1").header("host", "example.org")).await,
        "None https://example.com/"
    );
    assert_eq!(
        answer(client.get("/site/back")).await,
        r#"Some("/site/back?a=1") https://example.com/"#
    );
    let client = site("").await;
    let request = client
        .get("/site/back")
        .header("x-forwarded-host", "example.org")
        .header("x-forwarded-proto", "https");
    assert_eq!(answer(request).await, "None http://localhost/");
}
