//! `gii/model`: records for tables that are there.

use serde_json::json;
use yiron_core::check::{Mistake, Origin};
use yiron_core::{Error, Result};
use yiron_orm::Db;

use super::columns::{self, Rules};
use super::relations::{Known, Schema};
use super::{Input, items};
use crate::names::{self, Fields};
use crate::project::Project;
use crate::schema::{self, Table};

fn is_frameworks(table: &str) -> bool {
    table.starts_with("yiron_")
        || [
            "migration",
            "slug",
            "auth_assignment",
            "auth_item",
            "auth_item_child",
            "auth_rule",
        ]
        .contains(&table)
}

fn choose<'t>(tables: &'t [Table], list: &str) -> Result<Vec<&'t Table>> {
    let find = |name: &str| {
        let table = tables
            .iter()
            .find(|it| it.name == name)
            .or_else(|| tables.iter().find(|it| it.name.eq_ignore_ascii_case(name)));
        let missing = || {
            Mistake::new(
                &Origin::new(name),
                "there is no such table; has `migrate` run?",
            )
            .suggest(name, tables.iter().map(|it| &it.name))
        };
        match table.ok_or_else(|| Error::bad_request(missing().to_string()))? {
            table if table.key.is_empty() => Err(Error::bad_request(format!(
                "{name:?} has no primary key, which a record needs"
            ))),
            table => Ok(table),
        }
    };
    let chosen: Vec<_> = match list {
        "all" => tables
            .iter()
            .filter(|it| !it.key.is_empty() && !is_frameworks(&it.name))
            .collect(),
        _ => items(list).map(find).collect::<Result<_>>()?,
    };
    if chosen.is_empty() {
        Err(Error::bad_request("there is no table to make a record for"))
    } else {
        Ok(chosen)
    }
}

pub(super) async fn generate(project: &mut Project<'_>, input: &Input) -> Result<()> {
    let db = project
        .app
        .get::<Db>(if input.db.is_empty() { "db" } else { &input.db })
        .await?;
    let (tables, records) = (schema::read(&db.primary()).await?, project.records());
    let (chosen, mut schema, mut classes) = (
        choose(&tables, &input.name)?,
        Schema(Default::default()),
        Vec::new(),
    );
    for table in &tables {
        let existing = records
            .iter()
            .filter(|it| it.table == table.name)
            .find_map(|it| match it.path.split("::").collect::<Vec<_>>()[..] {
                [_, "models", module, class] => Some((class.to_owned(), module.to_owned())),
                _ => None,
            });
        let is_chosen = chosen.iter().any(|it| it.name == table.name);
        let Some((class, module)) =
            existing.or_else(|| is_chosen.then(|| names::record(&table.name)))
        else {
            continue;
        };
        if let Some(other) = schema.0.values().find(|it| it.module == module) {
            return Err(Error::bad_request(format!(
                "{:?} and {:?} would both be `{class}`; rename the record of one first",
                other.table.name, table.name
            )));
        }
        let source = (!is_chosen).then(|| {
            project
                .read(format!("src/models/{module}.rs"))
                .unwrap_or_default()
        });
        classes.extend(is_chosen.then_some((&table.name, class)));
        schema.0.insert(
            &table.name,
            Known {
                table,
                module,
                source,
            },
        );
    }
    for (table, class) in classes {
        record(project, &schema, &schema.0[table.as_str()], &class)?;
    }
    Ok(())
}

fn record<'t>(
    project: &mut Project,
    schema: &Schema<'t>,
    own: &Known<'t>,
    class: &str,
) -> Result<()> {
    let (table, mut names, mut rules) = (own.table, Fields::default(), Rules::default());
    let attributes = columns::attributes(table, &mut names);
    let behaviors = columns::rules_and_behaviors(table, &attributes, &mut rules);
    for link in schema.links(table) {
        let start = if link.parent.module == own.module {
            String::new()
        } else {
            format!("super::{}::", link.parent.module)
        };
        rules.add(
            &link.from.name,
            format!("exist({start}{})", link.to.variant()),
        );
    }
    for other in table
        .references
        .iter()
        .filter(|it| schema.find(&it.table).is_none())
    {
        project.note(format!(
            "{:?} has no record, so {:?} has no relation to it. Name both tables to get one.",
            other.table, table.name
        ));
    }
    let fields: Vec<_> = attributes
        .iter()
        .map(|it| it.field(table))
        .chain(schema.relations(own, &mut names))
        .collect();
    let mut data = json!({ "class": class, "table": format!("{:?}", table.name), "fields": fields, "behaviors": behaviors });
    rules.describe(&mut data);
    let path = format!("src/models/{}", own.module);
    project.render("model.rs", format!("{path}.rs"), data)?;
    project.declare(&path, Some(class));
    Ok(())
}
