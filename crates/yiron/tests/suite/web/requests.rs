use yiron::web::http::{Cookie, SameSite, time::Duration};

use super::*;

mod pages {
    use super::*;

    #[derive(Component)]
    struct SiteController;

    #[controller]
    impl SiteController {
        #[action]
        async fn index(&self, cx: &Context) -> Result<serde_json::Value> {
            for file in cx.post().files() {
                file.save_as(cx.app().runtime_path().join("kept").join(file.name()))
                    .await?;
            }
            Ok(json!(cx.post()))
        }

        #[action]
        async fn cookie(&self, cx: &Context, set: Option<String>) -> Result<String> {
            match set.as_deref() {
                Some("") => cx.remove_cookie("a")?,
                Some(value) => cx.set_cookie(
                    Cookie::build(("a", value))
                        .max_age(Duration::hours(1))
                        .same_site(SameSite::Strict),
                )?,
                None => {}
            }
            Ok(format!("{:?} {:?}", cx.cookie("a"), cx.cookie("b")))
        }
    }
}

const FORM: &str = "application/x-www-form-urlencoded";

#[tokio::test]
async fn forms_and_json_give_the_same_values() {
    let (client, fields) = (
        start(builder(module_path!(), "")).await,
        [("Post[tags][]", "a&b"), ("Post[tags][]", "é")],
    );
    let expected = json!({ "Post": { "tags": ["a&b", "é"] } });
    for request in [
        client.post("/").form(fields),
        client.post("/").form(fields).file("f", "a", "x"),
        client.post("/").json(&expected),
    ] {
        assert_eq!(answer(request).await, expected.to_string());
    }
    assert_eq!(
        answer(client.post("/").body(FORM, "a[999999999]=1&a[]=2")).await,
        r#"{"a":{"999999999":"1","1000000000":"2"}}"#
    );
    assert_eq!(
        answer(client.post("/").body("application/json", "{")).await,
        "400"
    );
    assert_eq!(
        answer(
            client
                .post("/")
                .body("multipart/form-data; boundary=x", "--x\r\n")
        )
        .await,
        "400"
    );
}

#[tokio::test]
async fn an_upload_is_saved_under_a_safe_name_and_leaves_nothing_behind() {
    let client = start(builder(module_path!(), "")).await;
    assert_eq!(
        answer(client.post("/").file("f", "../../x.png", vec![7; 300_000])).await,
        "{}"
    );
    let runtime = client.app().runtime_path();
    assert_eq!(
        std::fs::read(runtime.join("kept/x.png")).unwrap(),
        vec![7; 300_000]
    );
    assert_eq!(runtime.join("tmp").read_dir().unwrap().count(), 0);
}

#[tokio::test]
async fn each_limit_is_named_by_its_refusal() {
    let client = start(builder(module_path!(), "components.request.max_files = 1")).await;
    let small = start(builder(
        module_path!(),
        "components.request.max_body_size = '1 KiB'",
    ))
    .await;
    for (request, status, limit) in [
        (
            client.post("/").body(FORM, vec![b'a'; (2 << 20) + 1]),
            413,
            "2 MiB (max_body_size)",
        ),
        (
            small
                .post("/")
                .form([("a", &*"a".repeat(1025))])
                .file("f", "a", "x"),
            413,
            "1 KiB (max_body_size)",
        ),
        (
            client.post("/").file("f", "a", vec![0; (16 << 20) + 1]),
            413,
            "16 MiB (max_upload_size)",
        ),
        (
            client.post("/").file("f", "a", "x").file("f", "b", "x"),
            413,
            "max_files",
        ),
        (
            client.post("/").body(FORM, "a[]=1&".repeat(10_001)),
            400,
            "10000 fields (max_fields)",
        ),
        (
            client.post("/").json(&json!(vec![0; 10_001])),
            400,
            "max_fields",
        ),
        (
            client.get(&format!("/?a{}=1", "[a]".repeat(33))),
            400,
            "32 deep (max_depth)",
        ),
        (
            client
                .post("/")
                .body("application/json", "[".repeat(100_000)),
            400,
            "max_depth",
        ),
    ] {
        let response = request.await.unwrap();
        assert!(
            response.status() == status && response.text().contains(limit),
            "{limit}: {}",
            response.text()
        );
    }
    assert_eq!(
        client
            .get(&format!("/?a{}=1", "[a]".repeat(32)))
            .await
            .unwrap()
            .status(),
        200
    );
}

#[tokio::test]
async fn a_cookie_is_read_back_only_as_it_was_signed() {
    let client = start(builder(module_path!(), "")).await;
    let response = client
        .get("https://localhost/site/cookie?set=x;%0Ay")
        .await
        .unwrap();
    let (pair, attributes) = response
        .header("set-cookie")
        .unwrap()
        .split_once("; ")
        .unwrap();
    assert_eq!(
        attributes,
        "HttpOnly; SameSite=Strict; Secure; Path=/; Max-Age=3600"
    );
    assert_eq!(
        answer(client.get("/site/cookie?set=")).await,
        r#"Some("x;\ny") None"#
    );
    assert_eq!(answer(client.get("/site/cookie")).await, "None None");
    for forged in [
        format!("{pair}z"),
        format!("b{}", &pair[1..]),
        "a=x".to_owned(),
    ] {
        assert_eq!(
            answer(client.get("/site/cookie").header("cookie", &forged)).await,
            "None None"
        );
    }
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(
            &client
                .app()
                .runtime_path()
                .join("secret")
                .metadata()
                .unwrap()
        ) & 0o777,
        0o600
    );
}

#[tokio::test]
async fn applications_with_one_secret_accept_each_others_cookies() {
    let with = |secret| start(builder(module_path!(), "").vars([("APP_SECRET", secret)]));
    let response = with("0123456789abcdef")
        .await
        .get("/site/cookie?set=x")
        .await
        .unwrap();
    let pair = response
        .header("set-cookie")
        .unwrap()
        .split(';')
        .next()
        .unwrap();
    for (secret, expected) in [
        ("0123456789abcdef", r#"Some("x") None"#),
        ("fedcba9876543210", "None None"),
    ] {
        assert_eq!(
            answer(
                with(secret)
                    .await
                    .get("/site/cookie")
                    .header("cookie", pair)
            )
            .await,
            expected
        );
    }
}
