//! Sessions, and the cookies that a browser still holds.

use std::collections::BTreeMap;

use yiron::test::{Client, TestResponse};
use yiron::{Result, Value, json};

use crate::folder::Folder;
use crate::site::sample;

/// The cookies that a response sets, each as a browser sends it back.
pub fn cookies_of(response: &TestResponse) -> BTreeMap<String, String> {
    let lines = response.headers().get_all("set-cookie");
    lines
        .filter_map(|line| {
            let pair = line.to_str().ok()?.split(';').next()?;
            Some((pair.split_once('=')?.0.to_owned(), pair.to_owned()))
        })
        .collect()
}

pub async fn write(client: &Client, folder: &Folder) -> Result<()> {
    let login = client.new_visitor().get("/site/login").await?;
    assert_eq!(login.status(), 200, "{}", login.text());
    folder.save("cookies", cookies_of(&login))?;
    folder.save("csrf-token", login.text())
}

pub async fn open(client: &Client, folder: &Folder) -> Result<()> {
    let cookies: BTreeMap<String, String> = folder.load("cookies")?;
    let get = async |url: &str, cookie: &str| {
        client
            .new_visitor()
            .get(url)
            .header("cookie", &cookies[cookie])
            .await
    };
    let visitor = async |cookie: &str| get("/site/visitor", cookie).await?.json::<Value>();

    assert_eq!(
        visitor("_session").await?,
        json!({ "user": "Ann", "basket": sample(), "flashes": [["success", "Welcome"]], "theme": null }),
        "the session"
    );
    let back = get("/site/back", "_session").await?;
    assert_eq!(
        back.header("location"),
        Some("/site/page"),
        "the return URL"
    );
    assert_eq!(
        visitor("_identity").await?["user"],
        "Ann",
        "the remember-me cookie"
    );
    assert_eq!(
        visitor("theme").await?["theme"],
        "dark; тёмная",
        "a signed cookie"
    );

    let token: String = folder.load("csrf-token")?;
    for (token, status) in [(&*token, 200), ("another", 400)] {
        let browser = client.new_visitor();
        let form = browser
            .post("/site/visitor")
            .without_csrf()
            .form([("_csrf", token)]);
        let response = form.header("cookie", &cookies["_csrf"]).await?;
        assert_eq!(
            response.status(),
            status,
            "a form with the CSRF token {token}"
        );
    }
    Ok(())
}
