//! `gii/migration`: the name says what is done, and the fields to what.

use std::sync::Arc;

use regex::Regex;
use serde_json::{Value, json};
use yiron_core::{Error, Result};
use yiron_orm::migrations::MigrationRunner;

use super::Input;
use super::fields::{self, Field};
use crate::project::Project;

fn describe(table: &str, field: &Field) -> Value {
    let Field {
        name, helper, ty, ..
    } = field;
    let sizes = match (ty.size, ty.rust) {
        (Some(size), "Decimal") => format!(", {size}, {}", ty.scale),
        (size, _) => size.map(|size| format!(", {size}")).unwrap_or_default(),
    };
    let default = field
        .default
        .as_ref()
        .map(|value| format!(".default({value})"))
        .unwrap_or_default();
    // MySQL allows 64 characters, and the end of the name is what tells it from others.
    let full = format!("{table}_{name}");
    let id = &full[full.len().saturating_sub(60)..];
    json!({
        "name": name,
        "definition": format!("{helper}{}({name:?}{sizes}){default}", if field.is_required { "" } else { "_null" }),
        "index": (field.is_unique || field.is_indexed || field.reference.is_some()).then(|| format!("ix_{id}")),
        "is_unique": field.is_unique,
        "reference": field.reference,
        "constraint": format!("fk_{id}"),
    })
}

pub(super) async fn generate(project: &mut Project<'_>, input: &Input) -> Result<()> {
    let (created, blank, list) = project
        .app
        .resolve::<Arc<MigrationRunner>>()
        .await?
        .draft(&input.name)?;
    let (name, fields) = (
        created.name.splitn(3, '_').last().unwrap_or_default(),
        fields::parse(&input.fields)?,
    );
    let of_columns =
        Regex::new("^(add)_.+?_to_(.+?)(?:_table)?$|^(drop)_.+?_from_(.+?)(?:_table)?$")?
            .captures(name);
    let is_table = of_columns.is_none();
    let parts = of_columns.or(Regex::new("^(create|drop)_(.+?)(?:_table)?$")?.captures(name));
    let problem = match parts.map(|it| it.extract::<2>().1) {
        None if fields.is_empty() => {
            project.put(&created.path, blank, false);
            None
        }
        None => Some(
            "with fields, the name is create_TABLE, drop_TABLE, add_COLUMNS_to_TABLE or drop_COLUMNS_from_TABLE",
        ),
        Some(_) if !is_table && fields.is_empty() => Some("name the columns with --fields"),
        Some(_) if is_table && fields.iter().any(|it| it.name.eq_ignore_ascii_case("id")) => {
            Some("the table gets its `id` by itself")
        }
        Some(_)
            if !is_table
                && fields
                    .iter()
                    .any(|it| it.is_required && it.default.is_none()) =>
        {
            Some(
                "the rows that are there need a value, so give a `not_null` column a `default(...)`",
            )
        }
        Some([verb, table]) => {
            let fields: Vec<_> = fields.iter().map(|field| describe(table, field)).collect();
            let steps = if verb == "drop" {
                ["remove", "make"]
            } else {
                ["make", "remove"]
            };
            let data = json!({ "name": name, "table": table, "fields": fields, "is_table": is_table, "steps": steps });
            project.render("migration.rs", &created.path, data)?;
            None
        }
    };
    problem.map_or(Ok(()), |problem| Err(Error::bad_request(problem)))?;
    match list {
        Some((path, source)) => project.put(path, project.formatted(source), true),
        None => project.note(format!(
            "Declare `mod {0};` and list `{0}` in `yiron::migrations![...]`.",
            created.name
        )),
    }
    project.note("`migrate` applies it.");
    Ok(())
}
