use yiron::web::html::{Html, Tag};
use yiron::web::widgets::{Call, Widget};

use super::*;

#[tokio::test]
async fn a_field_shows_what_was_typed_with_its_label_hint_and_error() {
    let template = "{% <ActiveForm> %}{{ <ErrorSummary/> }}{% for name in ['name', 'count', 'gift', 'password'] %}{{ <Field name/> }}{% endfor %}\
        {{ <Field name='teas' type='checkbox_list' items={['green', 'black', 'white']}/> }}{% </ActiveForm> %}";
    let (client, _files) = serve("", template, &[]).await;
    let form = [
        ("UiOrder[count]", "\"x"),
        ("UiOrder[gift]", "0"),
        ("UiOrder[password]", "hunter2"),
        ("UiOrder[teas]", "green"),
        ("UiOrder[teas]", "white"),
    ];
    let page = text(client.post("/").form(form)).await;
    assert_has(
        &page,
        &[
            r#"<input type="hidden" name="_csrf""#,
            "<li>Your name is required.</li><li>Count must be a whole number.</li>",
            r#"<label for="uiorder-name">Your name</label>"#,
            r#"aria-describedby="uiorder-name-hint uiorder-name-error" aria-invalid="true" aria-required="true""#,
            "As on the &lt;door&gt;.",
            r#"name="UiOrder[count]" value="&quot;x""#,
            r#"<input type="hidden" name="UiOrder[gift]" value="0"><input type="checkbox" name="UiOrder[gift]" value="1""#,
            "<legend>Teas</legend>",
            r#"checked value="green""#,
            r#"checked value="white""#,
        ],
    );
    assert!(!page.contains("hunter2") && !page.contains(r#"checked value="black""#));
}

#[tokio::test]
async fn a_list_takes_every_repeat_and_anything_else_the_last() {
    let (client, _files) = serve(
        "",
        "{{ model.teas | join(sep='+') }} {{ model.gift }} {{ model.count is none }}",
        &[],
    )
    .await;
    let url = "/?UiOrder[teas]=1&UiOrder[teas]=2&UiOrder[gift]=0&UiOrder[gift]=1&UiOrder[count]=";
    assert_eq!(text(client.get(url)).await, "1+2 true true");
    assert_eq!(
        text(client.get("/?UiOrder[teas]=&UiOrder[gift]=0")).await,
        " false true"
    );
}

#[tokio::test]
async fn a_grid_has_every_kind_of_column_and_its_links_keep_the_rest() {
    let template = r#"{{ <GridView data={rows} filter={model} pager={ {"max_button_count": 3} } columns={[
        {"class": "serial"}, {"class": "checkbox"}, "name", "price:integer:Cost", "shop.city", {"class": "action", "buttons": ["index", "delete"]},
    ]}/> }}"#;
    let (client, _files) = serve("", template, &[]).await;
    assert_has(
        &text(client.get("/?sort=-price&page=13&UiOrder[name]=a&x=1")).await,
        &[
            "Showing 25–25 of 25 items.",
            r#"aria-sort="descending"><a href="/site/index?sort=price&amp;page=1&amp;UiOrder%5Bname%5D=a&amp;x=1" class="desc" data-sort="price">Cost</a>"#,
            r#"<td>25</td><td><input type="checkbox" value="1""#,
            "<td>&lt;1&gt;</td><td>1,000</td><td>(not set)</td>",
            r#"name="UiOrder[name]" value="a" form="w1-filter""#,
            r#"<input type="hidden" name="sort" value="-price" form="w1-filter"><input type="hidden" name="page" value="1" form="w1-filter"><input type="hidden" name="x""#,
            r#"<button form="yiron-post" formaction="/site/delete?id=1""#,
            r#"data-page="11">11</a>"#,
            r#"<li class="next disabled"><span>Next</span>"#,
        ],
    );
}

#[tokio::test]
async fn the_smaller_widgets_draw_what_they_are_given() {
    let menu = r#"{{ <Menu activate_parents={true} items={[{"label": "<", "items": [{"label": "Here", "url": "/"}]}, {"label": "No", "visible": false}]}/> }}"#;
    for (template, expected) in [
        (
            menu,
            r#"<ul class="menu"><li><span class="active">&lt;</span><ul><li><a href="/" class="active" aria-current="page">Here</a></li></ul></li></ul>"#,
        ),
        (
            "{{ set_view(breadcrumbs=['<']) }}{{ <Breadcrumbs/> }}",
            r#"<a href="/">Home</a></li><li class="active" aria-current="page">&lt;</li>"#,
        ),
        (
            "{{ <Alerts/> }}",
            r#"<div role="alert" class="alert alert-error">&lt;oops&gt;</div>"#,
        ),
        (
            "{{ <DetailView attributes={['name', 'gift']}/> }}",
            r#"Your name</th><td></td></tr><tr><th scope="row">Gift</th><td>Yes</td>"#,
        ),
        (
            "{{ <ListView data={[]} item_view='index'/> }}",
            "Nothing was found.",
        ),
        (
            "{{ <Input name='s' items={rows.items} item_value='id' item_label='name' value={2}/> }}",
            r#"<option value="2" selected>&lt;2&gt;</option>"#,
        ),
        ("{{ <Field name='nme'/> }}", "did you mean `name`?"),
        (
            "{{ <Field name='name' lable='a'/> }}",
            "did you mean `label`?",
        ),
        ("{{ <Field name='note'/> }}", "would not be loaded"),
        (
            "{{ <GridView data={rows} columns={['shop.cty']}/> }}",
            "did you mean `city`?",
        ),
    ] {
        assert_has(&rendered("", template).await, &[expected]);
    }
    assert!(
        !rendered(
            "",
            "{% <ActiveForm url='https://example.org/pay'> %}{% </ActiveForm> %}"
        )
        .await
        .contains("_csrf")
    );
}

#[tokio::test]
async fn the_preset_lies_under_config_which_lies_under_a_call() {
    let config =
        "components.view.preset = 'bootstrap5'\ncontainer.definitions.Field.label_class = 'mine'";
    let page = rendered(
        config,
        "{{ <Field name='name' class='wide'/> }}{{ <LinkPager data={rows}/> }}",
    )
    .await;
    assert_has(
        &page,
        &[
            r#"class="mb-3 required""#,
            r#"class="mine""#,
            r#"class="form-control wide""#,
            "page-link",
        ],
    );
}

#[derive(Component)]
#[component(implements(Widget))]
struct UiBadge {
    #[config(default = "plain")]
    tone: String,
}

impl Widget for UiBadge {
    fn run(&self, call: &Call) -> Result<Html> {
        Ok(Tag::new("b")
            .attr("class", call.or("tone", &self.tone)?)
            .content(call.body().unwrap_or_default()))
    }
}

#[tokio::test]
async fn own_widgets_are_classes_or_templates_with_defaults_from_the_container() {
    let config = "components.view.widgets.Card = 'card'
        container.definitions = { UiBadge.tone = 'warm', card = { class = 'TemplateWidget', view = 'card', options.title = 'usual' } }";
    let template = "{% <UiBadge> %}<i>{{ '<' }}</i>{% </UiBadge> %}{{ <UiBadge tone='cold'/> }}{% <Card title='<'> %}<p>{% </Card> %}{{ <Card/> }}";
    let (client, _files) = serve(
        config,
        template,
        &[("views/card.html", "({{ title }}{{ body }})")],
    )
    .await;
    assert_eq!(
        text(client.get("/")).await,
        r#"<b class="warm"><i>&lt;</i></b><b class="cold"></b>(&lt;<p>)(usual)"#
    );
}
