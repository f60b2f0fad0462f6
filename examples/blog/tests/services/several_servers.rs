//! Two processes of the blog on one PostgreSQL and one Redis, with nothing else in common.

use crate::support::Blog;
use crate::visitor::{Visitor, quoted_after};

pub fn assert_two_act_as_one() {
    let [database, redis] =
        ["YIRON_POSTGRES_URL", "YIRON_REDIS_URL"].map(|name| std::env::var(name).unwrap());
    let [prefix, secret] = [12, 32].map(|length| yiron::security::random_string(length).unwrap());
    let blogs = [(); 2].map(|()| {
        Blog::with(&[
            ("APP_ENV", "prod"),
            ("APP_URL", "http://blog.example.com"),
            ("APP_SECRET", &secret),
            ("DATABASE_URL", &database),
            ("REDIS_URL", &redis),
            ("APP__COMPONENTS__REDIS__KEY_PREFIX", &prefix),
            ("APP__CONTROLLER_MAP__SITE__AS__ATTEMPTS__WINDOW", "36000"),
        ])
    });
    blogs[0].output(&["migrate/up"]);
    blogs[0].output(&["fixture/load", "all", "--interactive=0"]);
    let servers = blogs.each_ref().map(Blog::serve);
    let (john, reader, post) = (
        Visitor::new(&servers),
        Visitor::new(&servers),
        "/john-doe/post-title-slug",
    );

    assert_eq!(john.login("demo-password"), 302);
    assert_eq!(
        [john.get("/post/create").0, john.get("/post/create").0],
        [200, 200]
    );

    // Both have the page from the cache now, and each reader a token of their own in it.
    let (_, page) = reader.get(post);
    assert_eq!(
        reader
            .submit(
                post,
                &format!("{post}/comment"),
                &[("Comment[name]", "Bo"), ("Comment[body]", "From afar")]
            )
            .0,
        302
    );
    let pages = [(); 2].map(|()| reader.get(post).1);
    assert_eq!(
        pages
            .each_ref()
            .map(|it| (it.contains("From afar"), it.contains("Thank you"))),
        [(true, true), (true, false)]
    );

    let assets = quoted_after(&page, "\"/assets/");
    assert!(assets.len() >= 3);
    for asset in assets {
        let [one, other] = servers
            .each_ref()
            .map(|server| server.get(&format!("/assets/{asset}")));
        assert!(one.0 == 200 && one == other, "{asset}");
    }

    assert!(servers.iter().all(
        |server| server.get("/").1.contains("Field Notes") && server.get("/feed.xml").0 == 200
    ));
    assert_eq!(
        john.submit(post, &format!("{post}/edit"), &[("Post[slug]", "renamed")]),
        (302, "/john-doe/renamed".to_owned())
    );
    for server in &servers {
        assert_eq!(
            server.get(post),
            (301, "http://blog.example.com/john-doe/renamed".to_owned())
        );
        assert!(server.get("/sitemap.xml").1.contains("/john-doe/renamed"));
    }

    blogs[1].output(&["rbac/revoke", "author", "51"]);
    assert_eq!(
        [john.get("/post/create").0, john.get("/post/create").0],
        [403, 403]
    );

    // One attempt of the ten is spent. A third request between them shifts the next to the other server.
    let attempts = [(); 10].map(|()| (reader.login("wrong"), reader.get("/healthz")).0);
    assert_eq!(attempts, [422, 422, 422, 422, 422, 422, 422, 422, 422, 429]);
}
