use super::*;

const FILES: [(&str, &str); 5] = [
    ("a/a.css", "a { background: url('dot.svg'); }"),
    ("a/dot.svg", "<svg/>"),
    ("a/a.js", "var a = 1;"),
    ("a/.hidden", "no"),
    ("b/b.css", "b { color: red; } /* why */"),
];

const BUNDLES: &str = "[components.asset_manager]
    bundles.a = { source_path = 'a', css = ['a.css'], js = ['a.js'] }
    bundles.b = { source_path = 'b', css = ['b.css'], js = ['//cdn.example/b.js'], js_position = 'head', js_options.defer = true, depends = ['a'] }
";

fn urls(page: &str) -> Vec<&str> {
    page.split('"').filter(|it| it.starts_with('/')).collect()
}

#[tokio::test]
async fn urls_follow_the_content_alone_and_are_cached_for_good() {
    let template = "<head></head>{{ register_bundle(name='b') }}";
    let ((client, files), (other, _files)) = (
        serve(BUNDLES, template, &FILES).await,
        serve(BUNDLES, template, &FILES).await,
    );
    let page = text(client.get("/")).await;
    assert_eq!(text(other.get("/")).await, page);
    let names: Vec<_> = urls(&page)
        .iter()
        .map(|it| it.rsplit('/').next().unwrap())
        .collect();
    assert!(
        names == ["a.css", "b.css", "a.js", "b.js"] && page.ends_with(" defer></script>\n</head>"),
        "{page}"
    );

    let (url, response) = (urls(&page)[0], client.get(urls(&page)[0]).await.unwrap());
    assert_eq!(
        response.header("cache-control"),
        Some("public, max-age=31536000, immutable")
    );
    assert_eq!(
        response.header("content-type"),
        Some("text/css; charset=utf-8")
    );
    assert_eq!(
        answer(client.get(&url.replace("a.css", "dot.svg"))).await,
        "<svg/>"
    );
    assert_eq!(
        answer(client.get(&url.replace("a.css", ".hidden"))).await,
        "404"
    );
    std::fs::write(files.path().join("a/dot.svg"), "changed").unwrap();
    assert_ne!(
        urls(&text(start(site(BUNDLES, &files)).await.get("/")).await)[0],
        url
    );
}

#[cfg(feature = "minify")]
#[tokio::test]
async fn combined_files_are_smaller_and_still_find_their_images() {
    let config = format!("{BUNDLES}minify = true\ncombine.all = ['b']");
    let (client, _files) = serve(&config, "{{ register_bundle(name='a') }}", &FILES).await;
    let page = text(client.get("/")).await;
    let css = text(client.get(urls(&page)[0])).await;
    assert!(
        urls(&page).len() == 3 && css.contains("b{color: red;}") && !css.contains("why"),
        "{page} {css}"
    );
    let image = css.split('\'').nth(1).unwrap().replace("..", "/assets");
    assert_eq!(answer(client.get(&image)).await, "<svg/>");
}

#[tokio::test]
async fn config_overrides_or_disables_a_bundle_from_a_crate() {
    let config =
        "components.asset_manager.bundles = { yiron = false, yiron-form.js = ['@web/own.js'] }";
    assert_eq!(
        urls(&rendered(config, "{{ register_bundle(name='yiron-form') }}").await),
        ["/own.js"]
    );
}
