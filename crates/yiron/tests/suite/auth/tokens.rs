//! Credentials that come with each request.

use base64::Engine;
use yiron::web::filters::{
    CompositeAuth, HttpBasicAuth, HttpBearerAuth, HttpHeaderAuth, PasswordLogin, QueryParamAuth,
};

use super::*;

struct ByPassword;

#[async_trait]
impl PasswordLogin for ByPassword {
    async fn login(&self, cx: &Context, name: &str, password: &str) -> Result<bool> {
        let member = AuthMember::find_identity(name, &cx.into())
            .await?
            .or_not_found()?;
        Ok(password == "open:sesame" && cx.user().login_for_request(member).await?)
    }
}

#[derive(Component)]
struct TokenController;

#[controller(rest)]
impl TokenController {
    fn behaviors() -> Behaviors {
        let methods = CompositeAuth::new()
            .method(HttpBearerAuth::new().realm("a \"b\""))
            .method(HttpBasicAuth::new().login(ByPassword));
        behaviors![
            methods
                .method(HttpHeaderAuth::new("X-Key"))
                .method(QueryParamAuth::new("key"))
                .optional(["open"])
        ]
    }

    #[action]
    async fn index(&self, cx: &Context) -> Result<Option<String>> {
        cx.user().id().await
    }

    #[action]
    async fn open(&self, cx: &Context) -> Result<Option<String>> {
        cx.user().id().await
    }
}

fn basic(text: &str) -> String {
    format!(
        "Basic {}",
        base64::engine::general_purpose::STANDARD.encode(text)
    )
}

#[tokio::test]
async fn each_method_signs_in_for_one_request() {
    let client = start("controller_map.token = 'TokenController'").await;
    for (name, value, expected) in [
        ("authorization", "bearer  right", "\"robot\""),
        ("authorization", &basic("ann:open:sesame"), "\"ann\""),
        ("x-key", "right", "\"robot\""),
        ("authorization", &basic("ann:open"), "401"),
        ("authorization", "Basic !", "401"),
        ("authorization", "Bearer ", "401"),
        ("x-key", "wrong", "401"),
    ] {
        assert_eq!(
            answer(client.post("/token").without_csrf().header(name, value)).await,
            expected,
            "{value}"
        );
    }
    assert_eq!(answer(client.get("/token?key=right")).await, "\"robot\"");
    assert_eq!(
        [
            answer(client.get("/token?key[]=right")).await,
            answer(client.get("/token/open?key=wrong")).await
        ],
        ["401", "null"]
    );
    let refused = client.get("/token").await.unwrap();
    let challenges: Vec<_> = refused.headers().get_all("www-authenticate").collect();
    assert_eq!(
        challenges,
        [r#"Bearer realm="a \"b\"""#, r#"Basic realm="api""#]
    );
}

#[tokio::test]
async fn what_a_browser_sends_by_itself_needs_a_csrf_token() {
    let client = start("controller_map.token = 'TokenController'").await;
    let form = client
        .post("/token")
        .without_csrf()
        .header("sec-fetch-mode", "navigate");
    assert_eq!(
        answer(form.header("authorization", &basic("ann:open:sesame"))).await,
        "400"
    );
    assert_eq!(
        answer(client.post("/token/open").without_csrf()).await,
        "null"
    );
    client.get("/site/login?name=ann").await.unwrap();
    assert_eq!(
        answer(client.post("/token/open").without_csrf()).await,
        "400"
    );
    assert_eq!(
        [
            answer(client.post("/token/open")).await,
            answer(client.post("/token")).await
        ],
        ["\"ann\"", "401"]
    );
}

#[tokio::test]
async fn a_token_in_the_query_is_not_logged() {
    let log = "components.log.targets = [{ class = 'FileTarget', levels = ['error', 'warn', 'info', 'debug'], log_file = '@runtime/all.log' }]";
    let client = start(&format!("controller_map.token = 'TokenController'\n{log}")).await;
    assert_eq!(answer(client.get("/token?key=hunter2")).await, "401");
    let log = std::fs::read_to_string(client.app().runtime_path().join("all.log")).unwrap();
    assert!(log.contains("/token") && !log.contains("hunter2"), "{log}");
}

#[test]
fn an_optional_action_that_does_not_exist_is_a_mistake() {
    let config = "components.db.url = 'sqlite::memory:'\ncontroller_map.site.as.auth = { class = 'HttpBearerAuth', optional = ['indx'] }";
    assert_eq!(
        builder(config).build().unwrap_err()[0].suggestion(),
        Some("index")
    );
}
