use std::sync::Mutex;
use std::sync::atomic::Ordering;

use yiron::web::user::{AfterLogin, AfterLogout, BeforeLogin, BeforeLogout};

use super::*;

#[tokio::test]
async fn a_login_gives_a_new_session_id_and_csrf_token() {
    on_every_store("", async |client| {
        let old = cookie(
            &client.get("/site/set?key=a&value=1").await.unwrap(),
            "_session",
        )
        .unwrap();
        let token = super::csrf::token(client).await;
        let new = cookie(
            &client.get("/site/login?name=ann").await.unwrap(),
            "_session",
        )
        .unwrap();
        assert_eq!(with_cookie(client, &new, "/site/page").await, "ann");
        assert_eq!(with_cookie(client, &new, "/site/get?key=a").await, "1");
        assert_eq!(with_cookie(client, &old, "/site/page").await, "guest");
        assert_eq!(
            answer(client.post("/").form([("_csrf", &*token)])).await,
            "400"
        );
    })
    .await;
}

#[tokio::test]
async fn a_new_password_ends_other_sessions_and_remember_me_cookies() {
    on_every_store("", async |client| {
        let login = client
            .new_visitor()
            .get("/site/login?name=ann&seconds=600")
            .await
            .unwrap();
        let cookies = ["_session", "_identity"].map(|name| cookie(&login, name).unwrap());
        for expected in ["ann", "guest"] {
            for cookie in &cookies {
                assert_eq!(
                    with_cookie(client, cookie, "/site/page").await,
                    expected,
                    "{cookie}"
                );
            }
            assert_eq!(
                with_cookie(client, &cookies[1].replace("ann", "bob"), "/site/page").await,
                "guest"
            );
            client
                .app()
                .get::<AuthAccounts>("accounts")
                .await
                .unwrap()
                .password_changes
                .fetch_add(1, Ordering::Relaxed);
        }
    })
    .await;
}

#[tokio::test]
async fn a_logout_ends_remember_me() {
    let client = start("").await;
    client
        .get("/site/login?name=ann&seconds=600")
        .await
        .unwrap();
    client.get("/site/logout").await.unwrap();
    assert_eq!(answer(client.get("/site/me")).await, "302 /site/login");
}

#[tokio::test]
async fn timeouts_end_a_login_and_so_does_the_age_of_a_kept_cookie() {
    let after_a_while = async |config: &str, login: &str, kept: &str| {
        let client = start(config).await;
        let cookie = cookie(&client.get(login).await.unwrap(), kept).unwrap();
        sleep(Duration::from_millis(1100)).await;
        with_cookie(&client, &cookie, "/site/page").await
    };
    let names = tokio::join!(
        after_a_while(
            "components.user.auth_timeout = 1",
            "/site/login?name=ann",
            "_session"
        ),
        after_a_while(
            "components.user.absolute_auth_timeout = 1",
            "/site/login?name=ann",
            "_session"
        ),
        after_a_while("", "/site/login?name=ann&seconds=1", "_identity"),
        after_a_while(
            "components.user = { auth_timeout = 600, absolute_auth_timeout = 600 }",
            "/site/login?name=ann",
            "_session"
        ),
    );
    assert_eq!(
        <[String; 4]>::from(names),
        ["guest", "guest", "guest", "ann"]
    );
}

#[tokio::test]
async fn a_guest_goes_to_the_login_and_back_but_never_to_another_site() {
    let client = start("").await;
    assert_eq!(answer(client.get("/site/me?a=1")).await, "302 /site/login");
    assert_eq!(
        answer(client.get("/site/login?name=ann")).await,
        "302 /site/me?a=1"
    );
    for url in ["https://example.org/", "//example.org", "/%0D%0Aa:b"] {
        assert_eq!(
            answer(client.get(&format!("/site/return-to?url={url}"))).await,
            "400"
        );
    }
    assert_eq!(answer(client.get("/site/login?name=ann")).await, "302 /");
}

#[tokio::test]
async fn where_a_redirect_does_not_suit_it_is_a_401_or_a_403() {
    let client = start("").await;
    for (name, value) in [
        ("accept", "application/json"),
        ("x-requested-with", "XMLHttpRequest"),
    ] {
        let response = client.get("/site/me").header(name, value).await.unwrap();
        assert_eq!(
            (response.status(), response.header("set-cookie")),
            (401, None)
        );
    }
    assert_eq!(
        answer(
            start("components.user.login_url = false")
                .await
                .get("/site/me")
        )
        .await,
        "403"
    );
}

#[tokio::test]
async fn without_a_session_a_login_lasts_one_request() {
    let client =
        start("components.user = { enable_session = false, enable_auto_login = false }").await;
    let response = client.get("/site/me?token=right").await.unwrap();
    assert_eq!(
        (&*response.text(), response.header("set-cookie")),
        ("robot", None)
    );
    for url in ["/site/me", "/site/me?token=wrong"] {
        assert_eq!(answer(client.get(url)).await, "401");
    }
}

#[tokio::test]
async fn the_four_events_fire_and_the_first_of_each_pair_can_cancel() {
    static HEARD: Mutex<Vec<String>> = Mutex::new(Vec::new());
    let hear = |what: &str, member: Option<&AuthMember>| {
        let line = format!("{what} {}", member.unwrap().name);
        HEARD.lock().unwrap().push(line.clone());
        line
    };
    let builder = builder("")
        .on(move |event: &mut Event<BeforeLogin>| {
            if hear("in?", event.identity()) == "in? banned" {
                event.cancel();
            }
        })
        .on(move |event: &mut Event<AfterLogin>| {
            drop(hear(
                if event.is_cookie_based { "back" } else { "in" },
                event.identity(),
            ))
        })
        .on(move |event: &mut Event<BeforeLogout>| {
            if hear("out?", event.identity()) == "out? stuck" {
                event.cancel();
            }
        })
        .on(move |event: &mut Event<AfterLogout>| drop(hear("out", event.identity())));
    let client = database::start(builder).await.0;
    let remembered = cookie(
        &client
            .get("/site/login?name=ann&seconds=600")
            .await
            .unwrap(),
        "_identity",
    )
    .unwrap();
    with_cookie(&client, &remembered, "/site/me").await;
    for action in [
        "logout",
        "login?name=banned",
        "logout",
        "login?name=stuck",
        "logout",
    ] {
        client.get(&format!("/site/{action}")).await.unwrap();
    }
    assert_eq!(answer(client.get("/site/me")).await, "stuck");
    assert_eq!(
        HEARD.lock().unwrap().join(", "),
        "in? ann, in ann, in? ann, back ann, out? ann, out ann, in? banned, in? stuck, in stuck, out? stuck"
    );
}

#[test]
fn mistakes_in_the_config_of_signing_in_are_found_at_boot() {
    let config = r#"
        components.db.url = "sqlite::memory:"
        components.user = { identity_class = "AuthMembr", login_url = "site/logn", enable_session = false }
        components.session = { store = "FileSesionStore", cookie = { name = "a b" } }
        components.request.csrf_except = ["site/hok"]
        components.security.secret = "short"
        as.access = { class = "AccessControl", rules = [{ allow = false, actions = ["edt"], ips = ["1.2.3"] }] }
    "#;
    let report = builder(config).build().unwrap_err().to_string();
    for part in [
        "9 mistakes",
        "`AuthMember`?",
        "`site/login`?",
        "needs `enable_session`",
        "`FileSessionStore`?",
        "ASCII",
        "`site/hook`?",
        "16 characters",
        "`edit`?",
        "`1.2.3`",
    ] {
        assert!(report.contains(part), "{part} in {report}");
    }
}
