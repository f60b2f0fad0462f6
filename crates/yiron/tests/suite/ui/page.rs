use yiron::web::html::Html;
use yiron::web::views::{AfterRender, BeforeRender, BeginPage, EndPage};

use super::*;

const LAYOUTS: [(&str, &str); 2] = [
    (
        "views/layouts/main.html",
        "<head>{{ register_meta(name='a', content='usual') }}</head><body id=b>{{ view.side }}{{ content }}</body>",
    ),
    (
        "views/layouts/inner.html",
        "{{ set_layout(name='main') }}[{{ content }}]",
    ),
];

#[tokio::test]
async fn layouts_nest_and_what_is_registered_lands_once_in_its_place() {
    let template = "{{ set_layout(name='inner') }}{% filter set_block(name='side') %}<i>{{ view.from_action }}{{ view.shared }}</i>{% endfilter %}\
        {{ register_meta(name='a', content='old') }}{{ register_meta(name='a', content='\"own\"') }}\
        {% for _ in [1, 2] %}{{ register_js_file(url='@web/a.js', position='begin', defer=true) }}{% endfor %}\
        {% filter register_js %}f({{ '</script>' | json }}){% endfilter %}{{ register_css_file(url='/a.css') }}{{ '</body>' }}";
    let (client, _files) = serve("components.view.params.shared = 7", template, &LAYOUTS).await;
    let (head, begin) = (
        r#"<meta name="a" content="&quot;own&quot;"><link rel="stylesheet" href="/a.css">"#,
        r#"<script src="/a.js" defer></script>"#,
    );
    let end = r#"<script>f("\u003C/script\u003E")</script>"#;
    let page = format!(
        "<head>{head}</head><body id=b>{begin}<i>&lt;set&gt;7</i>[&lt;/body&gt;]{end}</body>"
    );
    assert_eq!(text(client.get("/")).await.replace('\n', ""), page);
    assert_eq!(
        text(client.get("/?ajax=1")).await.replace('\n', ""),
        format!("{head}{begin}&lt;/body&gt;{end}")
    );
}

#[tokio::test]
async fn a_request_can_switch_the_theme_which_includes_follow() {
    let files = [
        ("views/part.html", "plain"),
        ("themes/dark/part.html", "dark"),
    ];
    let config = "components.view.themes.dark.path_map.'@app/views' = ['@app/themes/dark']";
    let (client, _files) = serve(
        config,
        "{% include 'part.html' %} {{ render(view='//part') }}",
        &files,
    )
    .await;
    for (url, expected) in [
        ("/?theme=dark", "dark dark"),
        ("/", "plain plain"),
        ("/?theme=../views", "400"),
    ] {
        assert_eq!(answer(client.get(url)).await, expected);
    }
}

#[tokio::test]
async fn a_name_from_a_request_reaches_only_the_pages() {
    let files = [
        ("views/site/pages/help/tea.html", "tea"),
        ("views/site/pages/_part.html", "part"),
        ("views/secret.html", "secret"),
    ];
    let (client, _files) = serve(
        "controller_map.site.actions.page = 'ViewAction'",
        "",
        &files,
    )
    .await;
    assert_eq!(answer(client.get("/site/page?view=help/tea")).await, "tea");
    for name in [
        "",
        "none",
        "_part",
        "../index",
        "//secret",
        "/secret",
        "@app/views/secret",
        "help/../../index",
        "help/tea.html",
        "help%5Ctea",
    ] {
        assert_eq!(
            answer(client.get(&format!("/site/page?view={name}"))).await,
            "404",
            "{name}"
        );
    }
}

#[tokio::test]
async fn handlers_add_data_change_the_output_and_register() {
    let files = folder(&[("views/site/index.html", "{{ added }}{{ view.begun }}")]);
    let builder = site("", &files)
        .on(|event: &mut Event<BeginPage>| event.cx.view().set("begun", 2))
        .on(|event: &mut Event<BeforeRender>| event.data.set("added", &1))
        .on(|event: &mut Event<AfterRender>| {
            event.output = Html::raw(format!("{}:{}", event.template, event.output))
        })
        .on(|event: &mut Event<EndPage>| {
            event
                .cx
                .view()
                .register_css(Html::raw("a{}"), &Default::default(), None)
        });
    assert_eq!(
        text(start(builder).await.get("/")).await,
        "<style>a{}</style>\nsite/index.html:12"
    );
}

#[tokio::test]
async fn helpers_keep_text_as_text() {
    for (template, expected) in [
        (
            "{{ '<b onclick=x>a</b><script>b</script>' | purify }}",
            "<b>a</b>",
        ),
        (
            "{{ 'javascript:a' | link }}{{ '/a' | link }}",
            r#"javascript:a<a href="/a">/a</a>"#,
        ),
        (
            "{{ tag(element='p', content='<', data_id='\"') }}",
            r#"<p data-id="&quot;">&lt;</p>"#,
        ),
        (
            "{{ 'one two three' | truncate_words(count=2) }} {{ 'A b' | slug }}",
            "one two… a-b",
        ),
        (
            "{{ '<{a}{b}' | t(a='<', b=tag(element='br')) }}",
            "&lt;&lt;<br>",
        ),
        ("{{ model | json }}", r#"{"name":"","count":null}"#),
    ] {
        assert_eq!(rendered("", template).await, expected);
    }
    assert_has(
        &rendered("", "{{ 'a()' | register_js }}").await,
        &["write the code between"],
    );
    assert_has(
        &rendered("", "{{ 0 | date(formt='long') }}").await,
        &["did you mean `format`?"],
    );
}

#[test]
fn embedded_json_reads_back_and_can_end_nothing() {
    crate::seeded::check(r#"[\\"'<>&a\x{2028}]*"#, async |text| {
        let json = Html::json(&text).unwrap().to_string();
        assert_eq!(serde_json::from_str::<String>(&json).unwrap(), text);
        assert!(!json[1..json.len() - 1].contains(['"', '\'', '<', '>', '&']));
    });
}

#[test]
fn mistakes_in_views_assets_and_messages_are_found_at_boot() {
    let files = folder(&[
        (
            "views/site/index.html",
            "{{ <GridVew/> }}{{ register_bundle(name='yiron-frm') }}{{ render(view='indx') }}",
        ),
        ("messages/de/app.toml", "a = '{n, plural, one{x}}'"),
    ]);
    let config = "container.definitions.LinkPager.max_buton_count = 1
        components.view = { theme = 'dark', widgets.Card.view = '@app/parts/card' }
        components.asset_manager.bundles = { a = { depends = ['a'], js = ['a.js'] } }
        components.formatter.date_format = '%Y'";
    let report = site(config, &files).build().unwrap_err().to_string();
    let parts = [
        "`GridView`?",
        "`yiron-form`?",
        "`site/index.html`?",
        "`other`",
        "`max_button_count`?",
        "no `dark`",
        "`view.paths`",
        "on itself",
        "`a.js`",
        "ICU pattern",
    ];
    assert_has(&report, &parts);
}
