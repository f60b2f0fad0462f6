//! `gii/crud` and `gii/rest`: a controller over a record that the application has.

use std::sync::Arc;

use heck::{ToKebabCase, ToShoutySnakeCase};
use serde_json::{Value, json};
use yiron_core::check::{Mistake, Origin};
use yiron_core::class::short_name;
use yiron_core::inflector::{camel_to_words, pluralize};
use yiron_core::model::DEFAULT_SCENARIO;
use yiron_core::{Error, Result};
use yiron_orm::__private::RecordClass;
use yiron_orm::sea_orm::ColumnType;

use super::Input;
use super::controller::Place;
use crate::names;
use crate::project::Project;

fn find(project: &Project, name: &str) -> Result<Arc<RecordClass>> {
    let all = project.records();
    let found = all
        .iter()
        .find(|it| it.path == name || short_name(it.path) == name)
        .or_else(|| all.iter().find(|it| it.table == name));
    let missing = || {
        Mistake::new(
            &Origin::new(name),
            "there is no such record; `gii/model` makes one",
        )
        .suggest(name, all.iter().map(|it| short_name(it.path)))
    };
    found
        .cloned()
        .ok_or_else(|| Error::bad_request(missing().to_string()))
}

/// How a page shows a column, if it can, and a value that its form takes.
fn format_and_sample(ty: &ColumnType) -> Option<(&'static str, &'static str)> {
    Some(match ty {
        ColumnType::Blob
        | ColumnType::Binary(_)
        | ColumnType::VarBinary(_)
        | ColumnType::Json
        | ColumnType::JsonBinary => return None,
        ColumnType::Text => (":ntext", "a"),
        ColumnType::String(_) | ColumnType::Char(_) => ("", "a"),
        ColumnType::Boolean => (":boolean", "1"),
        ColumnType::Date => (":date", "2026-03-01"),
        ColumnType::Time => ("", "12:00"),
        ColumnType::DateTime | ColumnType::Timestamp | ColumnType::TimestampWithTimeZone => {
            (":datetime", "2026-03-01T12:00")
        }
        ColumnType::Uuid => ("", "67e55044-10b1-426f-9247-bb680e5fe0c8"),
        _ => ("", "1"),
    })
}

fn describe(project: &Project, input: &Input) -> Result<(Place, Value)> {
    let record = find(project, &input.name)?;
    let (class, definition) = (short_name(record.path), (record.definition)());
    let id = names::id(
        if input.controller.is_empty() {
            class
        } else {
            &input.controller
        },
        if input.controller.is_empty() {
            "Record"
        } else {
            "Controller"
        },
    )?;
    let mut attributes = Vec::new();
    for (name, _, ty) in record
        .columns
        .iter()
        .filter(|it| !definition.is_secret(it.0))
    {
        let Some((format, sample)) = format_and_sample(ty) else {
            continue;
        };
        let rules = definition.browser_rules(DEFAULT_SCENARIO, name);
        let rule = |kind: &str| rules.iter().find(|it| it["kind"] == kind);
        let choices = rule("one_of").and_then(|it| it["values"].as_array());
        let sample = match choices.and_then(|it| it.first()) {
            Some(first) => first
                .as_str()
                .map_or_else(|| first.to_string(), str::to_owned),
            None => [("email", "ann@example.com"), ("url", "https://example.com")]
                .iter()
                .find(|it| rule(it.0).is_some())
                .map_or(sample, |it| it.1)
                .to_owned(),
        };
        attributes.push(json!({
            "name": name, "constant": name.to_shouty_snake_case(), "format": format, "sample": format!("{sample:?}"),
            "choices": choices.map(|it| json!(it).to_string()), "is_safe": definition.is_safe(DEFAULT_SCENARIO, name),
            "is_required": rule("required").is_some(), "is_exported": definition.is_exported(name),
        }));
    }
    // A required reference needs a row of another table, which a generated test cannot make up.
    let is_reference = |it: &Value| {
        it["name"]
            .as_str()
            .is_some_and(|name| name.ends_with("_id"))
    };
    let posted: Vec<_> = attributes
        .iter()
        .filter(|it| it["is_safe"] == true && !is_reference(it))
        .collect();
    let can_post = !posted.is_empty()
        && !attributes
            .iter()
            .any(|it| is_reference(it) && it["is_required"] == true);
    let listed: Vec<_> = attributes
        .iter()
        .filter(|it| it["format"] != ":ntext" || it["name"] == "name" || it["name"] == "title")
        .take(6)
        .collect();
    let is_exported = project
        .read("src/models/mod.rs")
        .is_some_and(|it| it.contains(&format!("::{class};")));
    let path = if is_exported {
        format!("crate::models::{class}")
    } else {
        format!(
            "crate::{}",
            record.path.split_once("::").unwrap_or_default().1
        )
    };
    let words = camel_to_words(&id.replace('-', "_"));
    let data = json!({
        "class": class, "path": path, "form_name": definition.form_name(), "singular": words, "plural": pluralize(&words),
        "attributes": attributes, "listed": listed, "posted": posted, "can_post": can_post,
    });
    Ok((Place::find(project, &input.module, id)?, data))
}

pub(super) fn pages(project: &mut Project, input: &Input) -> Result<()> {
    let (place, data) = describe(project, input)?;
    project.note(format!(
        "It is at {}, and open to everybody until it has an `AccessControl`.",
        place.url()
    ));
    place.write(
        project,
        "crud.rs",
        &[
            ("crud-index.html", "index"),
            ("crud-view.html", "view"),
            ("crud-form.html", "form"),
        ],
        data,
    )
}

pub(super) fn rest(project: &mut Project, input: &Input) -> Result<()> {
    let (place, mut data) = describe(project, input)?;
    let collection =
        format!("/{}/{}", place.module, pluralize(&place.id).to_kebab_case()).replace("//", "/");
    let rules = match place.module.as_str() {
        "" => "components.url_manager.rules".to_owned(),
        module => format!("modules.{}.url_rules", module.replace('/', ".modules.")),
    };
    project.configure(&format!(
        "[[{rules}]]\nclass = \"RestUrlRule\"\ncontroller = \"{}\"\n",
        place.id
    ));
    project.note(format!("It is at {collection}, and open to everybody unless a filter such as `HttpBearerAuth` covers it."));
    data["collection"] = json!(collection);
    place.write(project, "rest.rs", &[], data)
}
