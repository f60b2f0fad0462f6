//! The web page of the generators.

use serde_json::Value;
use yiron_core::{Error, OrNotFound, Result};
use yiron_macros::{Component, controller};
use yiron_web::html::{Html, Tag};
use yiron_web::response::Response;
use yiron_web::tools;
use yiron_web::{Context, route};

use crate::draft::{Change, Draft};
use crate::generators;

/// The name of an input, and its hint.
type Field = (&'static str, &'static str);

const FORMS: [(&str, &[Field]); 7] = [
    (
        "migration",
        &[
            (
                "name",
                "create_TABLE, drop_TABLE, add_COLUMNS_to_TABLE or drop_COLUMNS_from_TABLE",
            ),
            ("fields", "Such as name:string(100):not_null,price:decimal"),
        ],
    ),
    (
        "model",
        &[
            ("name", "Tables with commas between them, or `all`"),
            ("db", "The id of the connection"),
        ],
    ),
    (
        "crud",
        &[
            ("name", "The class of the record"),
            (
                "controller",
                "The controller's id, by default from the record",
            ),
            ("module", "The module that it goes in"),
        ],
    ),
    (
        "rest",
        &[
            ("name", "The class of the record"),
            (
                "controller",
                "The controller's id, by default from the record",
            ),
            ("module", "The module that it goes in"),
        ],
    ),
    (
        "controller",
        &[
            ("name", "Its id, such as report"),
            (
                "actions",
                "Their ids with commas between them, by default index",
            ),
            ("module", "The module that it goes in"),
        ],
    ),
    (
        "form",
        &[
            ("name", "Such as Feedback"),
            ("fields", "Such as name:string(100):not_null,price:decimal"),
            ("module", "The module that it goes in"),
        ],
    ),
    ("module", &[("name", "Its id, such as admin")]),
];

#[derive(Component)]
struct DefaultController;

#[controller]
impl DefaultController {
    #[action]
    async fn index(
        &self,
        cx: &Context,
        #[default("migration")] generator: String,
    ) -> Result<Response> {
        let (_, fields) = FORMS
            .iter()
            .find(|it| it.0 == generator)
            .filter(|_| cx.app().environment().name() == "dev")
            .or_not_found()?;
        let (posted, mut parts) = (cx.post(), vec![tools::csrf_field(cx)?]);
        for (name, hint) in *fields {
            let input = Tag::new("input")
                .attr("type", "text")
                .attr("name", *name)
                .attr("value", posted[name].as_str().unwrap_or_default());
            parts.push(Tag::new("label").content(Html::from_iter([
                (*name).into(),
                Tag::new("small").content(*hint),
                input.attr("required", *name == "name").into(),
            ])));
        }
        parts.push(Tag::new("button").content("Preview"));
        if posted.get("name").is_some() {
            match outcome(cx, &generator).await {
                Ok(shown) => parts.extend(shown),
                Err(error) => parts.push(
                    Tag::new("p")
                        .attr("class", "warning")
                        .attr("role", "alert")
                        .content(yiron_core::log::redact(&error.to_string())),
                ),
            }
        }
        let menu = FORMS
            .iter()
            .map(|(id, _)| Ok((*id, cx.url().to(route!("index", generator = id))?)));
        let form = Tag::new("form")
            .attr("method", "post")
            .content(Html::from_iter(parts));
        tools::page(
            &format!("gii/{generator}"),
            &menu.collect::<Result<Vec<_>>>()?,
            [form],
        )
    }
}

/// The preview, or after `Generate` what has been written.
async fn outcome(cx: &Context, generator: &str) -> Result<Vec<Html>> {
    let posted: &Value = cx.post();
    let input = serde_json::from_value(posted.clone())
        .map_err(|_| Error::bad_request("each field is one line of text"))?;
    let Draft { changes, notes } = generators::run(cx.app(), generator, &input).await?;
    if posted.get("generate").is_none() {
        return Ok(changes
            .iter()
            .map(preview)
            .chain([Tag::new("button")
                .attr("name", "generate")
                .attr("value", "1")
                .content("Generate")])
            .collect());
    }
    let mut lines = Vec::new();
    for change in changes.iter().filter(|it| !it.is_same()) {
        let is_allowed = !change.overwrites()
            || posted["overwrite"]
                .as_array()
                .is_some_and(|all| all.iter().any(|it| *it == change.name));
        if is_allowed {
            change.write()?;
        }
        lines.push(format!(
            "{} {}",
            if is_allowed { "Wrote" } else { "Kept" },
            change.name
        ));
    }
    let lines = lines
        .into_iter()
        .chain(notes)
        .chain(["It takes effect with the next build.".to_owned()]);
    Ok(vec![
        Tag::new("pre")
            .attr("role", "status")
            .content(lines.collect::<Vec<_>>().join("\n")),
    ])
}

fn preview(change: &Change) -> Html {
    let diff = change.diff();
    let lines = diff
        .split_inclusive('\n')
        .map(|line| match line.chars().next() {
            Some('+') => Tag::new("ins").content(line),
            Some('-') => Tag::new("del").content(line),
            _ => line.into(),
        });
    let tick = Tag::new("input")
        .attr("type", "checkbox")
        .attr("name", "overwrite[]")
        .attr("value", change.name.as_str());
    let question = change.overwrites().then(|| {
        Tag::new("label")
            .attr("class", "warning")
            .content(Html::from_iter([Html::from(tick), " Overwrite it".into()]))
    });
    let heading = Tag::new("h2").content(format!("{}: {}", change.name, change.verb()));
    let diff = (!change.is_same()).then(|| Tag::new("pre").content(lines.collect::<Html>()));
    [heading].into_iter().chain(question).chain(diff).collect()
}
