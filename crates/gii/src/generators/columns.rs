//! The fields and rules that follow from the columns of a table.

use heck::ToUpperCamelCase;
use serde_json::{Value, json};
use yiron_core::__private::sounds_secret;
use yiron_core::inflector::camel_to_words;

use crate::names::{Fields, raw};
use crate::schema::{Column, Table, Type};

/// The lines of `rules!`. Attributes with the same rule share one.
#[derive(Default)]
pub(super) struct Rules(Vec<(String, Vec<String>)>);

impl Rules {
    pub(super) fn add(&mut self, name: &str, rule: impl Into<String>) {
        let rule = rule.into();
        match self.0.iter_mut().find(|(other, _)| *other == rule) {
            Some((_, names)) => names.push(name.to_owned()),
            None => self.0.push((rule, vec![name.to_owned()])),
        }
    }

    /// Those that follow from a name and a type.
    pub(super) fn add_usual(&mut self, name: &str, ty: &Type, is_required: bool) {
        if is_required && !matches!(ty.rust, "bool" | "Json") {
            self.add(name, "required()");
        }
        self.add(name, ty.rule());
        match name.rsplit('_').next().filter(|_| ty.rust == "String") {
            Some("email") => self.add(name, "email()"),
            Some("url" | "website") => self.add(name, "url()"),
            _ => {}
        }
    }

    /// `rules`, and the `required` attributes and the `safe` ones, for a template.
    pub(super) fn describe(mut self, data: &mut Value) {
        // What asks the database comes last, and so only sees values that are otherwise valid.
        self.0.sort_by_key(|(rule, _)| {
            (
                rule != "required()",
                rule.starts_with("unique") || rule.starts_with("exist"),
            )
        });
        let line = |(rule, names): &(String, Vec<String>)| match Vec::from_iter(
            names.iter().map(|it| raw(it)),
        )
        .as_slice()
        {
            [name] => format!("{name} => {rule}"),
            names => format!("[{}] => {rule}", names.join(", ")),
        };
        let mut safe: Vec<_> = self.0.iter().flat_map(|it| &it.1).collect();
        safe.sort();
        safe.dedup();
        (data["rules"], data["safe"]) = (self.0.iter().map(line).collect(), json!(safe));
        data["required"] = json!(
            self.0
                .iter()
                .filter(|it| it.0 == "required()")
                .flat_map(|it| &it.1)
                .collect::<Vec<_>>()
        );
    }
}

/// A column with the name of its attribute.
pub(super) struct Attribute<'t> {
    pub(super) name: String,
    pub(super) column: &'t Column,
}

pub(super) fn attributes<'t>(table: &'t Table, names: &mut Fields) -> Vec<Attribute<'t>> {
    table
        .columns
        .iter()
        .map(|column| Attribute {
            name: names.attribute(&column.name),
            column,
        })
        .collect()
}

impl Attribute<'_> {
    pub(super) fn variant(&self) -> String {
        format!("Column::{}", self.name.to_upper_camel_case())
    }

    fn default(&self) -> Option<String> {
        let Column {
            ty,
            default,
            is_nullable,
            ..
        } = self.column;
        let value = ty.expression(default.as_ref()?)?;
        Some(if *is_nullable {
            format!(
                "Some({value}{})",
                if ty.rust == "String" {
                    ".to_owned()"
                } else {
                    ""
                }
            )
        } else {
            value
        })
    }

    pub(super) fn field(&self, table: &Table) -> Value {
        let (Self { name, column }, mut sea_orm, mut own) = (self, Vec::new(), Vec::new());
        if table.key.contains(&column.name) {
            sea_orm.push(
                if column.is_automatic {
                    "primary_key"
                } else {
                    "primary_key, auto_increment = false"
                }
                .to_owned(),
            );
        }
        if *name != column.name || name.contains(|c: char| c.is_ascii_digit()) {
            sea_orm.push(format!("column_name = {:?}", column.name));
        }
        sea_orm.extend(column.ty.options.clone());
        let label = match name.strip_suffix("_id") {
            _ if !column.name.is_ascii() => Some(column.name.clone()),
            Some(start) => Some(format!("{} ID", camel_to_words(start))),
            None => (name == "id").then(|| "ID".to_owned()),
        };
        own.extend(label.map(|label| format!("label = {label:?}")));
        own.extend(self.default().map(|value| format!("default = {value}")));
        let ty = if column.is_nullable {
            format!("Option<{}>", column.ty.rust)
        } else {
            column.ty.rust.to_owned()
        };
        json!({ "name": raw(name), "type": ty, "sea_orm": sea_orm.join(", "), "attribute": own.join(", ") })
    }
}

/// Adds the rules of the attributes, and gives the behaviours that fill some of them instead.
pub(super) fn rules_and_behaviors(
    table: &Table,
    attributes: &[Attribute],
    rules: &mut Rules,
) -> Vec<String> {
    let find = |name: &str| attributes.iter().find(|it| it.name == name);
    let is_text = |it: &&Attribute| it.column.ty.rust == "String" && !sounds_secret(&it.name);
    let is_time =
        |it: &&Attribute| it.column.ty.rust.starts_with("DateTime") || it.column.ty.rust == "i64";
    let source = ["title", "name"]
        .into_iter()
        .find_map(find)
        .filter(is_text)
        .or_else(|| {
            attributes
                .iter()
                .filter(is_text)
                .find(|it| it.name != "slug")
        });
    let (slug, stamps) = (
        find("slug").filter(is_text).zip(source),
        ["created_at", "updated_at"].map(|name| find(name).filter(is_time)),
    );

    let mut behaviors = Vec::from_iter(slug.map(|(_, source)| {
        format!(
            "SluggableBehavior::new([{}]).ensure_unique()",
            source.variant()
        )
    }));
    behaviors.extend(match stamps.map(|it| it.map(Attribute::variant)) {
        [Some(created), Some(updated)] => {
            Some(format!("TimestampBehavior::new({created}, {updated})"))
        }
        [Some(created), None] => Some(format!("TimestampBehavior::created({created})")),
        [None, updated] => updated.map(|updated| format!("TimestampBehavior::updated({updated})")),
    });
    for it @ Attribute { name, column } in attributes {
        let is_filled =
            column.is_automatic || stamps.iter().flatten().any(|stamp| stamp.name == *name);
        if slug.is_some() && name == "slug" {
            rules.add(name, "safe()");
        } else if !is_filled && !sounds_secret(name) && column.ty.rust != "Vec<u8>" {
            let may_be_blank =
                column.ty.rust == "String" && it.default().as_deref() == Some("\"\"");
            rules.add_usual(name, &column.ty, !column.is_nullable && !may_be_blank);
            for index in table
                .unique
                .iter()
                .chain([&table.key])
                .filter(|index| index.last() == Some(&column.name))
            {
                let among = |other: &String| {
                    Some(format!(
                        ".among({})",
                        attributes
                            .iter()
                            .find(|it| it.column.name == *other)?
                            .variant()
                    ))
                };
                let others: Option<String> = index[..index.len() - 1].iter().map(among).collect();
                others
                    .into_iter()
                    .for_each(|others| rules.add(name, format!("unique(){others}")));
            }
        }
    }
    behaviors
}
