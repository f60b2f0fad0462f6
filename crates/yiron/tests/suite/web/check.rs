use super::*;

mod pages {
    use yiron::prelude::*;
    use yiron::web::filters::VerbFilter;

    #[derive(Component)]
    struct PostController;

    #[controller]
    impl PostController {
        fn behaviors() -> Behaviors {
            behaviors![VerbFilter::post(["indx"]).except(["index"])]
        }

        #[action]
        async fn index(&self, cx: &Context) -> Result<Response> {
            cx.render("lists", context! {}).await
        }
    }
}

#[test]
fn every_mistake_of_the_web_side_is_listed_at_once() {
    let config = "default_route = 'pots'
        catch_all = 'post/inde'
        layout = 'mian'
        as.ajax = { class = 'AjaxFilter', only = ['post/idnex'] }
        controller_map.post.as.ajax = { class = 'AjaxFilter', except = ['ndex'] }
        components.error_handler.error_action = 'post/indexx'
        components.response.format = 'jsno'
        [components.url_manager]
        enablePrettyUrl = true
        rules = [{ pattern = 'a', route = 'posts/index' }, { pattern = '<id:(>', route = 'post' }, { class = 'GroupUrlRul' }]";
    let files = folder(&[
        ("config/app.toml", config),
        ("views/layouts/main.html", "{{ ur(to='a') }}"),
        (
            "views/post/list.html",
            "\n{{ url(route='/post/indeks') }} {# url(route='/not/checked') #}",
        ),
        ("views/post/a.html", "{% if %}"),
        ("views/post/b.html", "{{ 1 + }}"),
    ]);
    let mistakes = builder(module_path!(), "")
        .base_path(files.path())
        .build()
        .unwrap_err();
    let expected = [
        ("config/app.toml: default_route", Some("post")),
        ("config/app.toml: catch_all", Some("post/index")),
        ("config/app.toml: layout", Some("layouts/main.html")),
        ("config/app.toml: as.ajax.only", Some("post/index")),
        ("controller_map.post.as.ajax.except", Some("index")),
        ("error_handler.error_action", Some("post/index")),
        ("response.format", Some("json")),
        ("url_manager.enablePrettyUrl", Some("enable_pretty_url")),
        ("rules[0].route", Some("post/index")),
        ("rules[1].pattern", None),
        ("rules[2]", Some("GroupUrlRule")),
        ("views/layouts/main.html", Some("url")),
        ("views/post/list.html:2", Some("post/index")),
        ("views/post/a.html", None),
        ("views/post/b.html", None),
        ("PostController.behaviors", Some("index")),
        (
            &format!("check.rs:{}", line_of("cx.render(")),
            Some("post/list.html"),
        ),
    ];
    for (place, suggestion) in expected {
        assert!(mistakes.iter().any(|it| it.origin().to_string().ends_with(place) && it.suggestion() == suggestion), "{place} in {mistakes}");
    }
    assert_eq!(mistakes.len(), expected.len(), "{mistakes}");
}

fn line_of(code: &str) -> usize {
    include_str!("check.rs")
        .lines()
        .position(|line| line.contains(code))
        .unwrap()
        + 1
}
