//! Who may write, and what.

use crate::visitor::*;

#[tokio::test]
async fn a_draft_is_for_its_author_and_admins_and_only_they_change_a_post() {
    let guest = guest().await;
    for (name, may) in [("john", true), ("sarah", false), ("admin", true)] {
        let client = signed_in(&guest, name).await;
        let outcomes = [
            outcome(client.get("/post/view?id=24")).await,
            outcome(client.get("/post-title-slug/edit")).await,
        ];
        assert_eq!(
            outcomes,
            if may { ["200", "200"] } else { ["404", "403"] },
            "{name}"
        );
        assert_eq!(
            page(&client, "/john-doe")
                .await
                .contains("The Clock on the Landing"),
            may
        );
        assert_eq!(
            page(&client, "/post-title-slug")
                .await
                .contains("/post-title-slug/edit"),
            may
        );
    }
    assert_eq!(
        outcome(
            signed_in(&guest, "sarah")
                .await
                .post("/post-title-slug/delete")
        )
        .await,
        "403"
    );
    assert_eq!(
        outcome(guest.post("/post-title-slug/delete")).await,
        "/login"
    );
}

#[tokio::test]
async fn an_author_writes_renames_and_deletes_a_post() {
    let guest = guest().await;
    let sarah = signed_in(&guest, "sarah").await;
    let form = [
        ("Post[title]", "Green tea"),
        ("Post[body]", "Hot."),
        ("Post[author_id]", "51"),
    ];
    assert_eq!(
        outcome(sarah.post("/post/create").form(form)).await,
        "/sarah-jane/green-tea"
    );
    assert_eq!(outcome(guest.get("/sarah-jane/green-tea")).await, "404");
    let form = [("Post[title]", "Black tea"), ("Post[status]", "published")];
    assert_eq!(
        outcome(sarah.post("/sarah-jane/green-tea/edit").form(form)).await,
        "/sarah-jane/black-tea"
    );
    assert_eq!(outcome(guest.get("/sarah-jane/black-tea")).await, "200");
    assert_eq!(
        outcome(sarah.get("/sarah-jane/black-tea/delete")).await,
        "405"
    );
    assert_eq!(
        outcome(sarah.post("/sarah-jane/black-tea/delete")).await,
        "/"
    );
    assert_eq!(outcome(guest.get("/sarah-jane/black-tea")).await, "404");
}

#[tokio::test]
async fn a_cover_is_checked_stored_under_a_safe_name_and_kept() {
    let john = signed_in(&guest().await, "john").await;
    let send = async |name: &str, content: Vec<u8>| {
        john.post("/post-title-slug/edit")
            .file("Post[cover]", name, content)
            .await
            .unwrap()
    };
    let image = john.get("/site/captcha").await.unwrap().bytes().to_vec();
    assert!(
        send("x.png", b"<html><script>".to_vec())
            .await
            .text()
            .contains("is not what its name says")
    );
    assert!(
        send("x.png", [image.clone(), vec![0; 5 << 20]].concat())
            .await
            .text()
            .contains("is larger than 5 MiB")
    );
    assert_eq!(send("../x.png", image.clone()).await.status(), 302);
    john.post("/post-title-slug/edit")
        .form([("Post[tags]", "Tea, tea, walking,")])
        .await
        .unwrap();
    assert_eq!(
        john.get("/post-title-slug/cover").await.unwrap().bytes()[..],
        image[..]
    );
    assert_eq!(
        john.app()
            .runtime_path()
            .join("covers")
            .read_dir()
            .unwrap()
            .count(),
        1
    );
    assert!(
        page(&john, "/post-title-slug/edit")
            .await
            .contains(r#"value="Walking, Tea""#)
    );
}

#[tokio::test]
async fn readers_search_and_choose_their_language() {
    let reader = guest().await;
    assert!(
        page(&reader, "/?q=nine+minutes")
            .await
            .contains("0 posts with “nine minutes”")
    );
    let asked = reader
        .get("/nobody")
        .header("accept-language", "ru-RU")
        .await
        .unwrap();
    assert!(asked.text().contains("По этому адресу нет страницы."));
    reader.get("/?_lang=ru").await.unwrap();
    assert!(page(&reader, "/john-doe").await.contains(" записей"));
    assert!(
        reader
            .post("/post-title-slug/comment")
            .await
            .unwrap()
            .text()
            .contains("Заполните поле «Имя».")
    );
}

#[tokio::test]
async fn a_title_without_letters_gets_an_address_and_head_is_denied_where_get_is() {
    let guest = guest().await;
    let sarah = signed_in(&guest, "sarah").await;
    for title in ["🎉", "???"] {
        let form = [
            ("Post[title]", title),
            ("Post[body]", "Hello"),
            ("Post[status]", "published"),
        ];
        let url = outcome(sarah.post("/post/create").form(form)).await;
        assert!(url.starts_with("/sarah-jane/post"), "{url}");
        assert!(page(&guest, &url).await.contains(title));
    }
    let head = |url| outcome(sarah.request(yiron::web::http::Method::HEAD, url));
    assert_eq!(
        [
            head("/post-title-slug/edit").await,
            head("/post-title-slug").await
        ],
        ["403", "200"]
    );
}
