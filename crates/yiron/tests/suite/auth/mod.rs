//! Sessions, users, CSRF, RBAC and rate limits, on every store.
//!
//! The database is the one of the data tests. `YIRON_TEST_REDIS_URL` adds a Redis server.

mod access;
mod csrf;
mod output_cache;
mod rate_limits;
mod rbac;
mod sessions;
mod site;
mod tokens;
mod users;

use std::time::Duration;

use site::*;
use tokio::time::sleep;
use yiron::orm::stores::{RbacMigrations, SessionMigrations};
use yiron::prelude::*;
use yiron::test::{Client, TestResponse};

use crate::data::database::{self, Running};
use crate::web::answer;

fn redis_url() -> Option<String> {
    std::env::var("YIRON_TEST_REDIS_URL").ok()
}

fn builder(config: &str) -> AppBuilder {
    let own = json!({
        "base_path": concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/auth"),
        "layout": false,
        "components": {
            "accounts": "AuthAccounts",
            "security": { "secret": "sixteen letters!" },
            "user": { "identity_class": "AuthMember", "enable_auto_login": true },
            "auth_manager": { "rules": { "isOwner": "AuthOwnerRule" } },
        },
    });
    let builder = crate::web::builder("suite::auth::site", "").config(own);
    let builder = builder.config(json!({ "components": database::redis().unwrap_or(json!({})) }));
    builder
        .toml(config)
        .migrations(SessionMigrations)
        .migrations(RbacMigrations)
}

async fn start(config: &str) -> Running {
    database::start(builder(config)).await.0
}

/// Runs a test once for each store of sessions, all at the same time.
async fn on_every_store(config: &str, test: impl AsyncFn(&Client)) {
    let stores = ["Memory", "File", "Db"]
        .into_iter()
        .chain(redis_url().map(|_| "Redis"));
    let each = stores.map(async |store| {
        let config = format!("components.session.store = '{store}SessionStore'\n{config}");
        test(&*start(&config).await).await;
    });
    futures_util::future::join_all(each).await;
}

/// The `name=value` of a cookie that a response sets.
fn cookie(response: &TestResponse, name: &str) -> Option<String> {
    let lines = response
        .headers()
        .get_all("set-cookie")
        .map(|line| line.to_str().unwrap());
    let pairs = lines.map(|line| line.split(';').next().unwrap().to_owned());
    pairs
        .filter(|pair| pair.starts_with(&format!("{name}=")))
        .last()
}

/// The answer to somebody who has only this cookie.
async fn with_cookie(client: &Client, cookie: &str, url: &str) -> String {
    answer(client.new_visitor().get(url).header("cookie", cookie)).await
}
