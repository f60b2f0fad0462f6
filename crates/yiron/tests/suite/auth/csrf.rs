use super::*;

pub async fn token(client: &Client) -> String {
    answer(client.get("/site/form"))
        .await
        .split('"')
        .nth(5)
        .unwrap()
        .to_owned()
}

#[tokio::test]
async fn a_change_needs_the_visitors_own_token_in_a_field_or_a_header() {
    let ann = start("").await;
    let (first, second, others) = (
        token(&ann).await,
        token(&ann).await,
        token(&ann.new_visitor()).await,
    );
    assert_ne!(first, second);
    assert_eq!(
        answer(ann.post("/").form([("_csrf", &*first)])).await,
        "home"
    );
    assert_eq!(
        answer(
            ann.request(Method::DELETE, "/")
                .header("x-csrf-token", &second)
        )
        .await,
        "home"
    );
    for wrong in [&*others, "", "AAAA", "é"] {
        assert_eq!(answer(ann.post("/").form([("_csrf", wrong)])).await, "400");
    }
    assert_eq!(
        answer(ann.new_visitor().post("/").form([("_csrf", &*first)])).await,
        "400"
    );
    assert_eq!(
        answer(ann.post(&format!("/?_csrf={first}")).without_csrf()).await,
        "400"
    );
    assert_eq!(
        answer(ann.post("/").form([("_method", "GET")]).without_csrf()).await,
        "400"
    );
}

#[tokio::test]
async fn the_check_can_be_turned_off_for_an_action_a_controller_or_all() {
    for (config, url, expected) in [
        ("", "/site/hook", ""),
        ("", "/note/hook", ""),
        ("", "/note/guarded", "400"),
        (
            "components.request.csrf_except = ['site/ind*']",
            "/",
            "home",
        ),
        (
            "components.request.enable_csrf_validation = false",
            "/",
            "home",
        ),
    ] {
        assert_eq!(
            answer(start(config).await.post(url).without_csrf()).await,
            expected,
            "{url}"
        );
    }
}

#[tokio::test]
async fn an_upload_over_the_limit_is_not_a_csrf_failure() {
    let client = start("components.request.max_upload_size = 10").await;
    let response = client
        .post("/")
        .file("a", "a.txt", "x".repeat(99))
        .without_csrf()
        .await
        .unwrap();
    assert!(response.status() == 413 && response.text().contains("max_upload_size"));
}
