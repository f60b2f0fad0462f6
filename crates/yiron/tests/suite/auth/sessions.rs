use yiron::web::session::SessionSettings;

use super::*;

#[tokio::test]
async fn a_session_starts_with_its_first_value_and_belongs_to_one_visitor() {
    on_every_store("", async |ann| {
        for url in ["/", "/site/get?key=a", "/site/page", "/site/set?key=a"] {
            assert_eq!(
                ann.get(url).await.unwrap().header("set-cookie"),
                None,
                "{url}"
            );
        }
        let first = ann
            .get("/site/set?key=a&value=%F0%9F%8D%B5'")
            .await
            .unwrap();
        assert!(
            first
                .header("set-cookie")
                .unwrap()
                .ends_with("; HttpOnly; SameSite=Lax; Path=/")
        );
        assert_eq!(first.header("cache-control"), Some("private, no-cache"));
        assert_eq!(answer(ann.get("/site/get?key=a")).await, "🍵'");
        assert_eq!(answer(ann.new_visitor().get("/site/get?key=a")).await, "");
        ann.get("/site/set?key=a").await.unwrap();
        assert_eq!(answer(ann.get("/site/get?key=a")).await, "");
    })
    .await;
}

#[tokio::test]
async fn an_unknown_id_is_not_taken_over() {
    on_every_store("", async |client| {
        for id in ["a".repeat(43), "../".repeat(14) + "a", String::new()] {
            let (planted, visitor) = (format!("_session={id}"), client.new_visitor());
            let response = visitor
                .get("/site/set?key=a&value=1")
                .header("cookie", &planted)
                .await
                .unwrap();
            assert_ne!(cookie(&response, "_session").unwrap(), planted);
            assert_eq!(with_cookie(client, &planted, "/site/get?key=a").await, "");
        }
    })
    .await;
}

#[tokio::test]
async fn requests_at_once_neither_block_nor_overwrite_each_other() {
    on_every_store("", async |client| {
        client.get("/site/set?key=first&value=1").await.unwrap();
        // Each has the session open until another has too.
        let set = |key| answer(client.get(&format!("/site/set?key=k{key}&value={key}&meetings=1")));
        futures_util::future::join_all((0..20).map(set)).await;
        for key in 0..20 {
            assert_eq!(
                answer(client.get(&format!("/site/get?key=k{key}"))).await,
                key.to_string()
            );
        }
    })
    .await;
}

#[tokio::test]
async fn a_slow_request_does_not_undo_a_logout() {
    on_every_store("", async |client| {
        let accounts = client.app().get::<AuthAccounts>("accounts").await.unwrap();
        for logout in ["/site/logout", "/site/logout?keep=1"] {
            let old = cookie(
                &client.get("/site/login?name=ann").await.unwrap(),
                "_session",
            )
            .unwrap();
            tokio::join!(
                answer(client.get("/site/set?key=a&value=1&meetings=2")),
                async {
                    accounts.meeting.wait().await;
                    client.get(logout).await.unwrap();
                    accounts.meeting.wait().await;
                }
            );
            assert_eq!(
                answer(client.get("/site/page")).await,
                "guest info:&lt;bye&gt;"
            );
            assert_eq!(with_cookie(client, &old, "/site/page").await, "guest");
        }
    })
    .await;
}

#[tokio::test]
async fn a_message_after_logout_shows_once_and_values_stay_only_if_asked() {
    on_every_store("", async |client| {
        for (logout, left) in [("/site/logout?keep=1", "1"), ("/site/logout", "")] {
            for url in [
                "/site/set?key=a&value=1",
                "/site/login?name=ann",
                logout,
                "/",
            ] {
                client.get(url).await.unwrap();
            }
            assert_eq!(
                answer(client.get("/site/page")).await,
                "guest info:&lt;bye&gt;"
            );
            assert_eq!(answer(client.get("/site/page")).await, "guest");
            assert_eq!(answer(client.get("/site/get?key=a")).await, left);
        }
    })
    .await;
}

#[tokio::test]
async fn a_store_forgets_what_has_expired_and_an_update_does_not_bring_it_back() {
    on_every_store("", async |client| {
        let settings = client
            .app()
            .get::<SessionSettings>("session")
            .await
            .unwrap();
        let (store, data) = (
            settings.store(),
            json!({ "a": 1 }).as_object().unwrap().clone(),
        );
        let ([brief, lasting], hour) = (
            ["a", "b"].map(|it| it.repeat(64)),
            Duration::from_secs(3600),
        );
        store
            .create(&brief, data.clone(), Duration::from_millis(1))
            .await
            .unwrap();
        store.create(&lasting, data.clone(), hour).await.unwrap();
        sleep(Duration::from_millis(20)).await;
        store.update(&brief, data.clone(), hour).await.unwrap();
        assert_eq!(store.read(&brief).await.unwrap(), None);
        // Redis has removed it by itself.
        assert!(store.clean().await.unwrap() <= 1);
        assert_eq!(store.clean().await.unwrap(), 0);
        assert_eq!(store.read(&lasting).await.unwrap(), Some(data));
    })
    .await;
}

#[tokio::test]
async fn the_cookie_and_the_timeout_come_from_config_and_old_files_go() {
    let client = start(
        "components.session = { timeout = 1, clean_interval = 0, cookie_lifetime = 60, cookie = { name = 'sid', path = '/site', domain = 'example.com', secure = true } }",
    )
    .await;
    let response = client.get("/site/set?key=a&value=1").await.unwrap();
    let line = response.header("set-cookie").unwrap();
    assert!(
        line.starts_with("sid=")
            && line.ends_with("Secure; Path=/site; Domain=example.com; Max-Age=60"),
        "{line}"
    );
    sleep(Duration::from_millis(1100)).await;
    assert_eq!(answer(client.get("/site/get?key=a")).await, "");

    let folder = client.app().runtime_path().join("sessions");
    let files = || folder.read_dir().unwrap().map(|it| it.unwrap().path());
    let old = files()
        .find(|it| it.extension().unwrap() == "json")
        .unwrap();
    client.get("/site/set?key=a&value=2").await.unwrap();
    while old.exists() {
        sleep(Duration::from_millis(10)).await;
    }
}

#[cfg(feature = "redis")]
#[tokio::test]
async fn a_redis_that_hangs_up_gives_a_503_and_readers_are_still_served() {
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("redis://{}", server.local_addr().unwrap());
    std::thread::spawn(move || server.incoming().for_each(drop));
    let client = start(&format!(
        "components.session.store = 'RedisSessionStore'\ncomponents.redis.url = '{url}'"
    ))
    .await;
    assert_eq!(answer(client.get("/site/set?key=a&value=1")).await, "503");
    assert_eq!(answer(client.get("/site/page")).await, "guest");
}
