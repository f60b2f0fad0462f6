//! The widgets in `templates.md`. Each is called with an unknown option, to hear those that it knows.

use std::collections::BTreeSet;

use yiron::__private::{Registration, inventory};
use yiron::test::Client;
use yiron::web::widgets::Widget;

use crate::places::UNKNOWN;
use crate::{assert_none, pages, site};

/// The headings that list some options, and the calls that between them ask for each. `?` stands for
/// the unknown one.
const CALLS: [(&[&str], &[&str]); 20] = [
    (
        &["`ActiveForm`"],
        &[r#"ActiveForm route="viewer/index" ?=1"#],
    ),
    (&["`Alerts`"], &["Alerts ?=1"]),
    (&["`Breadcrumbs`"], &["Breadcrumbs ?=1"]),
    (
        &["Breadcrumb"],
        &[r#"Breadcrumbs links={[{"label": "a", "route": "viewer/index", "?": 1}]}"#],
    ),
    (&["`Captcha`"], &[]),
    (&["`DetailView`"], &["DetailView ?=1"]),
    (
        &["Cell"],
        &[r#"DetailView attributes={[{"attribute": "slug", "?": 1}]}"#],
    ),
    (&["`ErrorSummary`"], &["ErrorSummary ?=1"]),
    (
        &["`Field`", "Every control"],
        &[
            r#"Field name="slug" items={[]} ?=1"#,
            r#"Field name="slug" type="checkbox" ?=1"#,
        ],
    ),
    (&["`GridView`"], &["GridView data={[]} ?=1"]),
    (
        &["Data column", "Cell", "Every column"],
        &[r#"GridView data={[]} columns={[{"attribute": "slug", "?": 1}]}"#],
    ),
    (
        &["Serial column", "Every column"],
        &[r#"GridView data={[]} columns={[{"class": "serial", "?": 1}]}"#],
    ),
    (
        &["Checkbox column", "Every column"],
        &[r#"GridView data={[]} columns={[{"class": "checkbox", "?": 1}]}"#],
    ),
    (
        &["Action column", "Every column"],
        &[r#"GridView data={[]} columns={[{"class": "action", "?": 1}]}"#],
    ),
    (
        &["`Input`", "Every control"],
        &[r#"Input name="a" items={[]} ?=1"#],
    ),
    (&["`LinkPager`"], &["LinkPager data={[]} ?=1"]),
    (
        &["`ListView`"],
        &[r#"ListView data={[]} item_view="a" ?=1"#],
    ),
    (&["`Menu`"], &["Menu ?=1"]),
    (
        &["Menu item"],
        &[r#"Menu items={[{"label": "a", "route": "viewer/index", "?": 1}]}"#],
    ),
    (
        &["`PostButton`"],
        &[r#"PostButton label="a" route="viewer/index" ?=1"#],
    ),
];

#[test]
fn every_widget_has_a_heading_and_a_call() {
    let sections = pages::sections("templates.md");
    let classes = inventory::iter::<Registration>().map(|it| it.0());
    let widgets = classes.filter(|it| it.is::<dyn Widget>() && it.name() != "TemplateWidget");
    for heading in widgets.map(|class| format!("`{}`", class.name())) {
        pages::find(&sections, &heading);
        assert!(
            CALLS.iter().any(|it| it.0[0] == heading),
            "no call of {heading} is tried"
        );
    }
}

#[tokio::test]
async fn the_options_are_those_that_a_call_takes() {
    let (sections, config) = (pages::sections("templates.md"), pages::config());
    let calls = Vec::from_iter(CALLS.iter().flat_map(|it| it.1));
    let views = calls.iter().enumerate().map(|(index, call)| {
        let call = call.replace("=1", "={1}").replace('?', UNKNOWN);
        (format!("call{index}"), format!("{{{{ <{call}/> }}}}"))
    });
    let (builder, _folder) = site::with_views(&Vec::from_iter(views));
    let client = Client::start(builder).await.unwrap();

    let (mut differences, mut indexes) = (Vec::new(), 0..);
    for (headings, calls) in CALLS {
        let mut known = BTreeSet::new();
        for (call, index) in calls.iter().zip(&mut indexes) {
            let answer = client.get(&format!("/viewer?view=call{index}"));
            let answer = answer.await.unwrap().text().into_owned();
            assert!(answer.contains("(known: "), "{call}: {answer}");
            known.extend(pages::known(&answer));
        }
        known.remove("body");
        let own = headings.iter().map(|it| pages::find(&sections, it));
        let keys = config.iter().filter(|it| it.heading == headings[0]);
        // A captcha hands its options on to a field, which is then the one to refuse any.
        let keys = keys.filter(|_| !calls.is_empty());
        let listed = own.chain(keys).flat_map(pages::Section::names);
        let listed: BTreeSet<_> = listed.map(str::to_owned).collect();
        for option in listed.symmetric_difference(&known) {
            let verdict = if known.contains(option) {
                "is missing"
            } else {
                "does not exist"
            };
            differences.push(format!("{}: `{option}` {verdict}", headings[0]));
        }
    }
    assert_none(&differences);
}
