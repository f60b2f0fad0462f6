//! The relations that follow from foreign keys, between tables that have records.

use std::collections::BTreeMap;

use heck::ToUpperCamelCase;
use serde_json::{Value, json};
use yiron_core::inflector::pluralize;

use super::columns::{Attribute, attributes};
use crate::names::{Fields, is_keyword};
use crate::schema::Table;

pub(super) struct Known<'t> {
    pub(super) table: &'t Table,
    /// The Rust module of its record, beside the others.
    pub(super) module: String,
    /// The source of a record that is not being generated.
    pub(super) source: Option<String>,
}

pub(super) struct Schema<'t>(pub(super) BTreeMap<&'t str, Known<'t>>);

/// A foreign key to the primary key of a table with a record.
pub(super) struct Link<'s, 't> {
    pub(super) from: Attribute<'t>,
    pub(super) parent: &'s Known<'t>,
    pub(super) to: Attribute<'t>,
}

impl Link<'_, '_> {
    fn can_be_relation(&self) -> bool {
        self.from.column.ty.rust == self.to.column.ty.rust
            && !is_keyword(&self.from.name)
            && !is_keyword(&self.to.name)
    }
}

fn field(name: String, ty: String, sea_orm: String) -> Value {
    json!({ "name": name, "type": ty, "sea_orm": sea_orm, "attribute": "" })
}

impl<'t> Schema<'t> {
    pub(super) fn find(&self, table: &str) -> Option<&Known<'t>> {
        // SQLite keeps the name as the foreign key spelt it.
        self.0.get(table).or_else(|| {
            self.0
                .values()
                .find(|it| it.table.name.eq_ignore_ascii_case(table))
        })
    }

    /// In the order of the columns.
    pub(super) fn links(&self, table: &'t Table) -> Vec<Link<'_, 't>> {
        let link =
            |from: Attribute<'t>| {
                let reference = table
                    .references
                    .iter()
                    .find(|it| it.column.eq_ignore_ascii_case(&from.column.name))?;
                let parent = self.find(&reference.table)?;
                let [key] = &parent.table.key[..] else {
                    return None;
                };
                let to = attributes(parent.table, &mut Fields::default())
                    .into_iter()
                    .find(|it| it.column.name == *key)?;
                (reference.to.is_empty() || reference.to.eq_ignore_ascii_case(key))
                    .then_some(Link { from, parent, to })
            };
        attributes(table, &mut Fields::default())
            .into_iter()
            .filter_map(link)
            .collect()
    }

    fn count(&self, from: &Known<'t>, to: &Known) -> usize {
        self.links(from.table)
            .iter()
            .filter(|it| it.parent.module == to.module && it.can_be_relation())
            .count()
    }

    /// Whether one relation joins the two, so that SeaORM needs no name for it.
    fn is_only_child(&self, child: &Known<'t>, parent: &Known<'t>) -> bool {
        let is_declared = child
            .source
            .as_ref()
            .is_none_or(|it| it.contains(&format!("super::{}::Entity", parent.module)));
        is_declared && self.count(child, parent) == 1 && self.count(parent, child) == 0
    }

    pub(super) fn relations(&self, own: &Known<'t>, names: &mut Fields) -> Vec<Value> {
        let mut fields = Vec::new();
        for link in self
            .links(own.table)
            .into_iter()
            .filter(Link::can_be_relation)
        {
            let (Link { from, parent, to }, is_self) = (&link, link.parent.module == own.module);
            let name = names.relation(from.name.strip_suffix("_id").unwrap_or(&from.name));
            let kind = match (is_self, self.is_only_child(own, parent)) {
                (_, true) => "belongs_to".to_owned(),
                _ => format!(
                    "{}, relation_enum = {:?}",
                    if is_self { "self_ref" } else { "belongs_to" },
                    name.to_upper_camel_case()
                ),
            };
            let entity = if is_self {
                "Entity".to_owned()
            } else {
                format!("super::{}::Entity", parent.module)
            };
            let entity = if from.column.is_nullable {
                format!("Option<{entity}>")
            } else {
                entity
            };
            fields.push(field(
                name,
                format!("BelongsTo<{entity}>"),
                format!("{kind}, from = {:?}, to = {:?}", from.name, to.name),
            ));
        }
        let mut reached = Vec::new();
        for child in self
            .0
            .values()
            .filter(|child| self.is_only_child(child, own))
        {
            let (links, key) = (self.links(child.table), &child.table.key);
            let is_junction = key.len() == 2
                && links.len() == 2
                && links.iter().all(|it| key.contains(&it.from.column.name));
            let far = links
                .iter()
                .map(|it| it.parent)
                .find(|it| it.module != own.module && is_junction && self.is_only_child(child, it));
            let far = far.filter(|far| {
                self.count(own, far) + self.count(far, own) == 0 && !reached.contains(&&far.module)
            });
            let is_one = |link: &Link| {
                child
                    .table
                    .unique
                    .iter()
                    .chain([key])
                    .any(|index| *index == [&*link.from.column.name])
            };
            fields.push(match far {
                Some(Known { module, .. }) => {
                    reached.push(module);
                    field(
                        names.relation(&pluralize(module)),
                        format!("HasMany<super::{module}::Entity>"),
                        format!("has_many, via = {:?}", child.module),
                    )
                }
                None if links
                    .iter()
                    .any(|it| it.parent.module == own.module && is_one(it)) =>
                {
                    field(
                        names.relation(&child.module),
                        format!("HasOne<super::{}::Entity>", child.module),
                        "has_one".to_owned(),
                    )
                }
                None => field(
                    names.relation(&pluralize(&child.module)),
                    format!("HasMany<super::{}::Entity>", child.module),
                    "has_many".to_owned(),
                ),
            });
        }
        fields
    }
}
