//! The blog with its demo data, in the test's own process.

use std::sync::Arc;

use yiron::orm::fixtures::Fixtures;
use yiron::test::{Client, TestRequest};

pub async fn guest() -> Client {
    let client = Client::start(blog::app().toml("components.log.targets = []"))
        .await
        .unwrap();
    client
        .app()
        .resolve::<Arc<Fixtures>>()
        .await
        .unwrap()
        .load(&["all"])
        .await
        .unwrap();
    client
}

pub async fn login(client: &Client, email: &str, password: &str) -> String {
    outcome(client.post("/login").form([
        ("LoginForm[email]", email),
        ("LoginForm[password]", password),
    ]))
    .await
}

/// Another visitor, signed in as one of the demo's authors.
pub async fn signed_in(guest: &Client, name: &str) -> Client {
    let client = guest.new_visitor();
    assert_eq!(
        login(&client, &format!("{name}@example.com"), "demo-password").await,
        "/"
    );
    client
}

/// Where a redirect leads, or else the status.
pub async fn outcome(request: TestRequest<'_>) -> String {
    let response = request.await.unwrap();
    response
        .header("location")
        .map_or(response.status().to_string(), str::to_owned)
}

pub async fn page(client: &Client, url: &str) -> String {
    client.get(url).await.unwrap().text().into_owned()
}
