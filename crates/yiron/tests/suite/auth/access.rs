use super::*;

#[tokio::test]
async fn rules_in_code_take_parameters_and_callbacks_and_the_rest_is_denied() {
    let client = start("").await;
    super::rbac::fill(&client).await;
    assert_eq!(
        answer(client.get("/note/edit?owner=ann")).await,
        "302 /site/login"
    );
    assert_eq!(
        answer(client.get("/note/edit?owner=ann&open")).await,
        "edited"
    );
    client.get("/site/login?name=ann").await.unwrap();
    assert_eq!(answer(client.get("/note/edit?owner=ann")).await, "edited");
    assert_eq!(
        answer(client.post("/note/edit?owner=bob&open")).await,
        "403"
    );
    assert_eq!(
        answer(
            client
                .get("/note/edit?owner=ann")
                .peer([192, 0, 2, 9].into())
        )
        .await,
        "not from there"
    );
}

#[derive(Component)]
#[component(implements(AccessMatcher, AccessDenier))]
struct AuthDoorman;

use yiron::web::filters::{AccessDenier, AccessMatcher};

#[async_trait]
impl AccessMatcher for AuthDoorman {
    async fn matches(&self, cx: &Context) -> Result<bool> {
        Ok(cx.params().contains_key("knock"))
    }
}

#[async_trait]
impl AccessDenier for AuthDoorman {
    async fn deny(&self, _: &Context) -> Result<Response> {
        Err(Error::not_found())
    }
}

#[tokio::test]
async fn config_names_classes_as_callbacks() {
    let client = start(
        "as.door = { class = 'AccessControl', deny_callback = 'AuthDoorman', rules = [{ allow = true, match_callback = 'AuthDoorman' }] }",
    )
    .await;
    assert_eq!(
        [
            answer(client.get("/?knock")).await,
            answer(client.get("/")).await
        ],
        ["home", "404"]
    );
}
