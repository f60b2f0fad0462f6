//! The blog's database, covers and sessions.

use std::collections::BTreeMap;

use yiron::Value;
use yiron::orm::fixtures::Fixtures;
use yiron::prelude::*;
use yiron::test::{Client, TestRequest};

use crate::folder::Folder;
use crate::tables;
use crate::visitors::cookies_of;

/// Together these show every published post, with its tags, and every author.
const LISTS: [&str; 3] = [
    "/api/posts?sort=id&expand=tags",
    "/api/posts?sort=id&expand=tags&page=2",
    "/api/authors?sort=id",
];

const COMMENT: &str = "Спасибо 🍵";

async fn start(folder: &Folder) -> Result<Client> {
    let url = folder.server.as_deref().unwrap_or_default();
    let app = blog::app()
        .vars([("APP_ENV", "test"), ("DATABASE_URL", url)])
        .config(folder.config())
        .build()?;
    Client::new(&app).await
}

fn login<'c>(client: &'c Client, email: &str) -> TestRequest<'c> {
    let form = [
        ("LoginForm[email]", email),
        ("LoginForm[password]", "demo-password"),
    ];
    client.post("/login").form(form)
}

/// The status, and where a redirect leads.
async fn outcome(request: TestRequest<'_>) -> Result<String> {
    let response = request.await?;
    let location = response.header("location").unwrap_or_default();
    let location = location.trim_start_matches("http://localhost");
    Ok(format!("{} {location}", response.status())
        .trim()
        .to_owned())
}

/// Whether all of `old` is in `new`, whose objects may have gained fields.
fn is_within(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old
            .iter()
            .all(|(key, old)| new.get(key).is_some_and(|new| is_within(old, new))),
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_within(old, new))
        }
        _ => old == new,
    }
}

pub async fn write(database: &str) -> Result<()> {
    let folder = Folder::of("blog", database);
    let sarah = start(&folder).await?;
    tables::migrate(sarah.app(), &folder).await?;
    let fixtures: Arc<Fixtures> = sarah.app().resolve().await?;
    fixtures.load(&["all"]).await?;

    let cookies = cookies_of(&login(&sarah, "sarah@example.com").await?);
    folder.save("session-cookie", &cookies["_session"])?;
    let cover = sarah.get("/site/captcha").await?.bytes().to_vec();
    folder.save("cover", &cover)?;

    let draft = [
        ("Post[title]", "Green tea"),
        ("Post[body]", "Hot."),
        ("Post[tags]", "Tea"),
    ];
    let create = sarah
        .post("/post/create")
        .form(draft)
        .file("Post[cover]", "tea.png", cover);
    assert_eq!(outcome(create).await?, "302 /sarah-jane/green-tea");
    let renamed = [("Post[title]", "Black tea"), ("Post[status]", "published")];
    let edit = sarah.post("/sarah-jane/green-tea/edit").form(renamed);
    assert_eq!(outcome(edit).await?, "302 /sarah-jane/black-tea");
    let comment = [("Comment[name]", "Ann"), ("Comment[body]", COMMENT)];
    let comment = sarah.post("/sarah-jane/black-tea/comment").form(comment);
    assert_eq!(outcome(comment).await?, "302 /sarah-jane/black-tea");

    let mut lists = BTreeMap::new();
    for url in LISTS {
        let list: Vec<Value> = sarah.new_visitor().get(url).await?.json()?;
        assert!(!list.is_empty(), "{url}");
        lists.insert(url, list);
    }
    folder.save("lists", lists)
}

pub async fn open(database: &str) -> Result<()> {
    let folder = Folder::of("blog", database);
    let guest = start(&folder).await?;
    tables::upgrade(guest.app(), &folder).await?;

    for (url, old) in folder.load::<BTreeMap<String, Value>>("lists")? {
        let new = guest.get(&url).await?.json()?;
        assert!(is_within(&old, &new), "{url} was\n{old}\nand is\n{new}");
    }
    let post = guest.get("/sarah-jane/black-tea").await?;
    assert!(post.text().contains(COMMENT), "{}", post.text());
    let cover = guest.get("/sarah-jane/black-tea/cover").await?;
    assert!(
        *cover.bytes() == folder.load::<Vec<u8>>("cover")?,
        "the cover"
    );
    for (url, expected) in [
        ("/post-title-slug", "200"),
        ("/john-doe/tag-slug", "200"),
        ("/sarah-jane/green-tea", "301 /sarah-jane/black-tea"),
        ("/post/view?id=24", "404"),
    ] {
        assert_eq!(outcome(guest.get(url)).await?, expected, "{url}");
    }

    let session: String = folder.load("session-cookie")?;
    let sarah = guest.new_visitor();
    for (url, expected) in [
        ("/sarah-jane/black-tea/edit", "200"),
        ("/post-title-slug/edit", "403"),
    ] {
        let request = sarah.get(url).header("cookie", &session);
        assert_eq!(outcome(request).await?, expected, "{url}");
    }
    let admin = guest.new_visitor();
    assert_eq!(outcome(login(&admin, "admin@example.com")).await?, "302 /");
    for url in ["/admin/author/index", "/post/view?id=24"] {
        assert_eq!(outcome(admin.get(url)).await?, "200", "{url}");
    }

    let by_token = guest
        .post("/api/posts")
        .header("authorization", "Bearer demo-token-sarah");
    let created = by_token
        .json(&json!({ "title": "Black tea", "body": "Again." }))
        .await?;
    assert_eq!(created.status(), 201, "{}", created.text());
    assert_eq!(created.json::<Value>()?["slug"], "black-tea-2");
    Ok(())
}
