use super::*;

mod pages {
    use yiron::prelude::*;
    use yiron::web::html::Html;

    #[derive(Component)]
    struct SiteController;

    #[controller]
    impl SiteController {
        #[action]
        async fn index(&self, cx: &Context, view: yiron::web::views::ViewName) -> Result<Response> {
            cx.render(
                &view,
                context! { text = "</script>", html = Html::raw("<b>") },
            )
            .await
        }
    }
}

const FILES: [(&str, &str); 10] = [
    (
        "views/layouts/main.html",
        "{{ view.title or '' }}[{{ content }}]",
    ),
    (
        "views/site/text.html",
        "\u{feff}{{ set_view(title=text) }}{{ html }}{{ render(view='_part', text=text) }}",
    ),
    ("views/site/_part.html", "{{ text }}"),
    (
        "views/site/dates.html",
        "{{ '2026-03-01' | date }}; {{ '2026-03-01T01:00:00Z' | date(format='y-MM-dd') }}",
    ),
    ("views/site/loop.html", "{{ render(view='loop') }}"),
    ("views/site/broken.html", "\n{{ nobody }}"),
    ("private.html", "private"),
    ("shop/layouts/frame.html", "({{ content }})"),
    (
        "shop/site/text.html",
        "shop {{ url(route='index', view='a b') }}",
    ),
    (
        "shop/site/shared.html",
        "{{ render(view='//site/_part', text=app.id) }}",
    ),
];

#[tokio::test]
async fn views_escape_text_and_stay_inside_their_folder() {
    let files = folder(&FILES);
    let client =
        start(builder(module_path!(), "time_zone = 'America/Los_Angeles'").base_path(files.path()))
            .await;
    let page = answer(client.get("/?view=text")).await;
    assert_eq!(
        page.replace("&#x2F;", "/"),
        "&lt;/script&gt;[<b>&lt;/script&gt;]"
    );
    assert_eq!(
        answer(client.get("/?view=dates")).await,
        "[Mar 1, 2026; 2026-02-28]"
    );
    for view in ["../../private", "loop"] {
        assert_eq!(answer(client.get(&format!("/?view={view}"))).await, "500");
    }
}

#[tokio::test]
async fn a_module_has_its_own_views_and_may_inherit_the_layout() {
    let files = folder(&FILES);
    let module = format!(
        "view_path = 'shop', controller_namespace = '{}::pages'",
        module_path!()
    );
    let config = format!(
        "modules = {{ a = {{ {module} }}, b = {{ {module}, layout = 'frame' }}, c = {{ {module}, layout = false }} }}"
    );
    let client = start(builder(module_path!(), &config).base_path(files.path())).await;
    assert_eq!(
        answer(client.get("/a/site?view=text")).await,
        "[shop /a/site/index?view=a+b]"
    );
    assert_eq!(answer(client.get("/b/site?view=shared")).await, "(app)");
    assert_eq!(answer(client.get("/c/site?view=shared")).await, "app");
}

#[tokio::test]
async fn a_debug_page_shows_the_templates_line_and_a_debug_build_sees_the_fix() {
    let files = folder(&FILES);
    let client = start(
        builder(module_path!(), "components.error_handler.debug = true").base_path(files.path()),
    )
    .await;
    let page = client
        .get("/?view=broken")
        .await
        .unwrap()
        .text()
        .into_owned();
    assert!(
        page.contains("site/broken.html:2") && page.contains("{{ nobody }}"),
        "{page}"
    );
    std::fs::write(files.path().join("views/site/broken.html"), "fixed").unwrap();
    assert_eq!(
        answer(client.get("/?view=broken")).await,
        if cfg!(debug_assertions) {
            "[fixed]"
        } else {
            "500"
        }
    );
}

#[tokio::test]
async fn a_link_without_parameters_is_the_same_wherever_it_stands_and_text_stays_text() {
    let page = r#"{{ url(route='/site/index') }} {% set link = url(route='/site/index') %}{{ link }} {% raw %}{{ url(route='/site/index') }}{% endraw %} {{ '{{ url(route="/site/index") }}' | safe }}"#;
    let files = folder(&[
        ("views/layouts/main.html", "{{ content }}"),
        ("views/site/links.html", page),
    ]);
    for (config, start_with, link) in [
        ("", "", "/home"),
        (
            "components.url_manager.base_url = '/a&b'",
            "/a&b",
            "/a&amp;b/home",
        ),
        (
            "components.languages = { available = ['en', 'ru'], from = ['url'] }",
            "/ru",
            "/ru/home",
        ),
    ] {
        let builder = builder(
            module_path!(),
            "components.url_manager.rules = { home = 'site/index' }",
        );
        let client = start(builder.toml(config).base_path(files.path())).await;
        assert_eq!(
            answer(client.get(&format!("{start_with}/home?view=links"))).await,
            format!(
                r#"{link} {link} {{{{ url(route='/site/index') }}}} {{{{ url(route="/site/index") }}}}"#
            )
        );
    }
}
