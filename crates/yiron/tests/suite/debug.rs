//! The debug module.

use yiron::test::Client;

use crate::web::{builder, folder};

mod pages {
    use yiron::orm::query::Sql;
    use yiron::prelude::*;

    #[derive(Component)]
    pub struct WatchedController {
        db: Db,
    }

    #[controller]
    impl WatchedController {
        #[action]
        async fn index(&self, cx: &Context) -> Result<Response> {
            for _ in 0..3 {
                Sql::new("SELECT :pin")
                    .bind("pin", "hunter1")
                    .scalar::<String>(&self.db)
                    .await?;
            }
            yiron::tracing::warn!(password = "hunter2", "<b>careful</b>");
            cx.render_partial("index", context! {}).await
        }
    }
}

async fn start(environment: &str, config: &str) -> (Client, tempfile::TempDir) {
    let files = folder(&[("views/watched/index.html", "<body>Hi</body>")]);
    let usual = r#"
        modules.debug = "DebugModule"
        params.api_key = "hunter3"
        components = { db.url = "sqlite::memory:", url_manager.rules = { 'w/<page:\d+>' = "watched/index" } }
    "#;
    let builder = builder(module_path!(), usual)
        .toml(config)
        .base_path(files.path())
        .vars([("APP_ENV", environment)]);
    (Client::start(builder).await.unwrap(), files)
}

async fn text(client: &Client, url: &str) -> String {
    client.get(url).await.unwrap().text().into_owned()
}

/// The id of a new request.
async fn visit(client: &Client) -> String {
    text(client, "/w/2?token=hunter4")
        .await
        .split("summary?id=")
        .nth(1)
        .unwrap()[..16]
        .to_owned()
}

#[tokio::test]
async fn a_request_is_shown_with_its_rule_queries_views_and_log_and_no_secret() {
    let (client, _files) = start("dev", "").await;
    let id = visit(&client).await;
    let (summary, page) = (
        text(&client, &format!("/debug/summary?id={id}")).await,
        text(&client, &format!("/debug/view?id={id}")).await,
    );
    assert!(
        [
            "200 watched/index",
            "3 SQL",
            "1 repeated",
            "1 views",
            "1 in the log"
        ]
        .iter()
        .all(|it| summary.contains(it)),
        "{summary}"
    );
    assert!(
        [
            "/w/&lt;page:",
            "Ran 3 times",
            "watched/index.html",
            "&lt;b&gt;careful"
        ]
        .iter()
        .all(|it| page.contains(it)),
        "{page}"
    );
    let (list, config) = (
        text(&client, "/debug").await,
        text(&client, "/debug/config").await,
    );
    assert!(
        list.matches("view?id=").count() == 1 && config.contains("params.api_key"),
        "{list}"
    );
    assert!(![page, list, config].concat().contains("hunter"));
}

#[tokio::test]
async fn the_history_keeps_the_latest() {
    let (client, _files) = start("dev", "modules.debug.history_size = 2").await;
    let ids = [
        visit(&client).await,
        visit(&client).await,
        visit(&client).await,
    ];
    text(&client, &format!("/debug/view?id={}", ids[2])).await;
    let list = text(&client, "/debug").await;
    assert_eq!(ids.map(|id| list.contains(&id)), [false, true, true]);
}

#[tokio::test]
async fn only_a_browser_on_this_machine_sees_it_and_none_in_prod() {
    let (client, _files) = start("dev", "").await;
    let strangers = |url| {
        [
            client.get(url).peer([192, 0, 2, 1].into()),
            client.get(url).header("x-forwarded-for", "192.0.2.1"),
            client.get(url).header("host", "rebound.example"),
        ]
    };
    for (module, page) in strangers("/debug/config")
        .into_iter()
        .zip(strangers("/w/1"))
    {
        assert_eq!(
            (module.await.unwrap().status(), &*page.await.unwrap().text()),
            (403, "<body>Hi</body>")
        );
    }
    for (environment, config, status) in [
        ("prod", "", 404),
        ("dev", "modules.debug.toolbar = false", 200),
    ] {
        let (client, _files) = start(environment, config).await;
        assert_eq!(
            (
                client.get("/debug").await.unwrap().status(),
                &*text(&client, "/w/1").await
            ),
            (status, "<body>Hi</body>")
        );
    }
}

#[test]
fn a_list_from_a_variable_is_checked_although_the_module_adds_to_it() {
    let files = folder(&[("views/watched/index.html", "")]);
    for (config, name, value, words) in [
        ("", "APP__BOOTSTRAP", r#"["log","Nope"]"#, "`Nope`"),
        ("", "APP__BOOTSTRAP", "log", "expected a list"),
        ("bootstrap = '${START}'", "START", r#"["Nope"]"#, "`Nope`"),
        ("bootstrap = '${START}'", "OTHER", "", "`START` is not set"),
        ("", "APP__COMPONENTS__LOG__TARGETS", r#"["Nope"]"#, "`Nope`"),
    ] {
        let builder = builder(
            module_path!(),
            "modules.debug = 'DebugModule'\ncomponents.db.url = 'sqlite::memory:'",
        )
        .toml(config)
        .base_path(files.path())
        .vars([("APP_ENV", "dev"), (name, value)]);
        let mistakes = builder.build().unwrap_err();
        assert_eq!(mistakes.len(), 1, "{mistakes}");
        assert!(mistakes.to_string().contains(words), "{mistakes}");
    }
}
