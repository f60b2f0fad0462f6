//! The feed and the sitemap.

use crate::visitor::*;

#[tokio::test]
async fn both_have_no_drafts_and_are_unchanged_until_a_post_is() {
    let guest = guest().await;
    let john = signed_in(&guest, "john").await;
    for (url, kind, title) in [
        ("/feed.xml", "application/atom+xml", "One"),
        ("/sitemap.xml", "application/xml", "Two"),
    ] {
        let first = guest.get(url).await.unwrap();
        assert!(first.header("content-type").unwrap().starts_with(kind));
        assert_eq!(first.header("cache-control"), Some("public, max-age=600"));
        let again = || {
            guest
                .get(url)
                .header("if-none-match", first.header("etag").unwrap())
        };
        let write = |status| {
            john.post("/post/create").form([
                ("Post[title]", title),
                ("Post[body]", "*a* < b\u{1}"),
                ("Post[status]", status),
            ])
        };
        write("draft").await.unwrap();
        assert_eq!(outcome(again()).await, "304");
        let address = outcome(write("published")).await;
        let text = again().await.unwrap().text().into_owned();
        assert!(
            text.contains(&format!("http://localhost{address}")) && !text.contains('\u{1}'),
            "{text}"
        );
    }
    assert!(
        page(&guest, "/feed.xml")
            .await
            .contains("<content type=\"html\">&lt;p&gt;&lt;em&gt;a&lt;/em&gt; &amp;lt; b")
    );
}
