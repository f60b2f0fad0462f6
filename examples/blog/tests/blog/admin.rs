//! The admin module.

use crate::visitor::*;

#[tokio::test]
async fn admins_see_everything_moderators_the_comments_and_others_nothing() {
    let guest = guest().await;
    let (admin, john, sarah) = (
        signed_in(&guest, "admin").await,
        signed_in(&guest, "john").await,
        signed_in(&guest, "sarah").await,
    );
    assert_eq!(
        outcome(
            admin
                .post("/admin/author/update?id=52")
                .form([("Author[new_role]", "moderator")])
        )
        .await,
        "/admin/author/view?id=52"
    );
    assert!(
        page(&admin, "/admin/author/view?id=52")
            .await
            .contains("Role: moderator<")
    );
    for url in [
        "",
        "/post/create",
        "/post/view?id=24",
        "/post/update?id=24",
        "/author",
        "/author/create",
        "/slug",
        "/slug/create",
        "/slug/view?id=1",
        "/comment",
        "/comment/create",
    ] {
        let (url, moderated) = (
            format!("/admin{url}"),
            if url.starts_with("/comment") {
                "200"
            } else {
                "403"
            },
        );
        for (visitor, expected) in [
            (&admin, "200"),
            (&sarah, moderated),
            (&john, "403"),
            (&guest, "/login"),
        ] {
            assert_eq!(outcome(visitor.get(&url)).await, expected, "{url}");
        }
    }
}

#[tokio::test]
async fn a_held_comment_shows_once_it_is_approved() {
    let guest = guest().await;
    let admin = signed_in(&guest, "admin").await;
    guest
        .post("/post-title-slug/comment")
        .form([
            ("Comment[name]", "Bo"),
            ("Comment[body]", "A casino?"),
            ("Comment[is_held]", "0"),
        ])
        .await
        .unwrap();
    assert!(!page(&guest, "/post-title-slug").await.contains("A casino?"));
    assert!(
        page(&admin, "/admin/comment?CommentSearch[is_held]=1")
            .await
            .contains("A casino?")
    );
    assert!(
        !page(&admin, "/admin/comment?CommentSearch[is_held]=0")
            .await
            .contains("A casino?")
    );
    assert_eq!(
        outcome(admin.post("/admin/comment/approve?id=1")).await,
        "/admin/comment/index"
    );
    assert!(page(&guest, "/post-title-slug").await.contains("A casino?"));
}

#[tokio::test]
async fn an_alias_is_made_renamed_and_deleted() {
    let guest = guest().await;
    let admin = signed_in(&guest, "admin").await;
    let create = |slug| {
        outcome(
            admin
                .post("/admin/slug/create")
                .form([("Slug[slug]", slug), ("Slug[model_value]", "47")]),
        )
    };
    for taken in ["john-doe", "admin", "api", "?"] {
        assert_eq!(create(taken).await, "422", "{taken}");
    }
    assert_eq!(
        [
            create("Welcome").await,
            outcome(guest.get("/welcome")).await
        ],
        ["/admin/slug/index", "200"]
    );
    let grid = page(&admin, "/admin/slug?SlugSearch[slug]=welcome").await;
    let id = grid
        .split("slug/update?id=")
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    assert_eq!(
        outcome(
            admin
                .post(&format!("/admin/slug/update?id={id}"))
                .form([("Slug[slug]", "hello")])
        )
        .await,
        "/admin/slug/index"
    );
    assert_eq!(outcome(guest.get("/hello")).await, "200");
    assert!(
        outcome(guest.get("/welcome"))
            .await
            .ends_with("/sarah-jane/post-title-slug")
    );
    admin
        .post(&format!("/admin/slug/delete?id={id}"))
        .await
        .unwrap();
    assert_eq!(
        [
            outcome(guest.get("/welcome")).await,
            outcome(admin.post("/admin/slug/delete?id=1")).await
        ],
        ["404", "404"]
    );
}

#[tokio::test]
async fn an_author_is_deleted_only_without_posts() {
    let guest = guest().await;
    let admin = signed_in(&guest, "admin").await;
    assert_eq!(
        outcome(admin.post("/admin/author/delete?id=51")).await,
        "409"
    );
    assert_eq!(outcome(guest.get("/john-doe/tag-slug")).await, "200");
    let fields = [
        ("Author[name]", "Kim"),
        ("Author[email]", "kim@example.com"),
        ("Author[password]", "demo-password"),
        ("Author[new_role]", "author"),
    ];
    assert_eq!(
        outcome(admin.post("/admin/author/create").form(fields)).await,
        "/admin/author/view?id=54"
    );
    let kim = signed_in(&guest, "kim").await;
    assert_eq!(
        outcome(kim.post("/post/create").form([
            ("Post[title]", "A"),
            ("Post[body]", "B"),
            ("Post[tags]", "C")
        ]))
        .await,
        "/kim/a"
    );
    kim.post("/kim/a/delete").await.unwrap();
    assert_eq!(
        [
            outcome(admin.post("/admin/author/delete?id=54")).await,
            outcome(guest.get("/kim")).await
        ],
        ["/admin/author/index", "404"]
    );
}

#[tokio::test]
async fn a_visitor_cannot_send_what_only_the_admin_forms_have() {
    let guest = guest().await;
    let fields = [
        ("Author[name]", "Eve"),
        ("Author[email]", "eve@example.com"),
        ("Author[password]", "long enough"),
        ("Author[new_role]", "admin"),
    ];
    assert_eq!(
        [
            outcome(guest.post("/signup").form(fields)).await,
            outcome(guest.get("/admin")).await
        ],
        ["/", "403"]
    );
    assert_eq!(
        outcome(guest.post("/post/create").form([
            ("Post[title]", "A"),
            ("Post[body]", "B"),
            ("Post[author_id]", "51")
        ]))
        .await,
        "/eve/a"
    );
}
