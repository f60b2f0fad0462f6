use yiron::web::captcha::Challenge;

use super::*;

#[derive(Component)]
#[component(implements(Challenge))]
struct UiSum;

impl Challenge for UiSum {
    fn pose(&self, _: Option<&str>) -> Result<(String, Response)> {
        Ok(("Four".to_owned(), Response::text("2 + 2")))
    }
}

const ACTION: &str = "controller_map.site.actions.captcha = 'CaptchaAction'\n";

async fn passes(client: &Client, code: &str) -> bool {
    text(client.post("/site/letter").form([("UiLetter[code]", code)])).await == "true"
}

#[tokio::test]
async fn a_challenge_has_one_try_even_for_requests_at_once() {
    let (client, _files) = serve(
        &format!("{ACTION}components.captcha.challenge = 'UiSum'"),
        "",
        &[],
    )
    .await;
    assert!(!passes(&client, "four").await);
    assert_eq!(text(client.get("/site/captcha")).await, "2 + 2");
    assert!(!passes(&client, "five").await && !passes(&client, "four").await);

    client.get("/site/captcha").await.unwrap();
    assert_eq!(
        text(
            client
                .post("/site/letter")
                .form([("_validate[UiLetter][code]", "guess")])
        )
        .await,
        "{}"
    );
    let verdicts = futures_util::future::join_all((0..10).map(|_| passes(&client, " FOUR"))).await;
    assert_eq!(verdicts.into_iter().filter(|it| *it).count(), 1);
}

#[tokio::test]
async fn a_fixed_code_is_for_tests_and_each_picture_is_new() {
    let config = format!("{ACTION}components.captcha.fixed_code = 'testme'");
    let (client, files) = serve(&config, "", &[]).await;
    assert!(passes(&client, "testme").await && !passes(&client, "").await);
    let (first, second) = (
        client.get("/site/captcha").await.unwrap(),
        client.get("/site/captcha").await.unwrap(),
    );
    assert!(
        first.bytes().starts_with(b"\x89PNG")
            && first.bytes().ends_with(b"IEND\xaeB`\x82")
            && first.bytes() != second.bytes()
    );
    assert_has(
        &site(&config, &files)
            .vars([("APP_ENV", "prod")])
            .build()
            .unwrap_err()
            .to_string(),
        &["is for tests"],
    );
}
