//! A role or a permission.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

/// Which of the two an item is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ItemKind {
    /// It can contain roles and permissions.
    Role,
    /// It can contain permissions.
    Permission,
}

/// A role or a permission. Whoever has it has its children too.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[must_use]
pub struct Item {
    /// Its name, of up to 64 characters. Case matters.
    pub name: String,
    /// Which of the two it is.
    pub kind: ItemKind,
    /// What it is for.
    pub description: Option<String>,
    /// The rule that has to hold for it.
    pub rule_name: Option<String>,
    /// The names of the items that it contains.
    #[serde(default)]
    pub children: BTreeSet<String>,
    /// When it was added, in Unix seconds.
    pub created_at: Option<i64>,
    /// When it was last changed, in Unix seconds.
    pub updated_at: Option<i64>,
}

impl Item {
    /// A role.
    pub fn role(name: &str) -> Self {
        Self {
            kind: ItemKind::Role,
            ..Self::permission(name)
        }
    }

    /// A permission.
    pub fn permission(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            kind: ItemKind::Permission,
            description: None,
            rule_name: None,
            children: BTreeSet::new(),
            created_at: None,
            updated_at: None,
        }
    }

    /// Sets its description.
    pub fn described(mut self, description: &str) -> Self {
        self.description = Some(description.to_owned());
        self
    }

    /// Makes it depend on the rule that config has under this name.
    pub fn with_rule(mut self, rule: &str) -> Self {
        self.rule_name = Some(rule.to_owned());
        self
    }

    /// Adds children.
    pub fn containing<'a>(mut self, children: impl IntoIterator<Item = &'a str>) -> Self {
        self.children
            .extend(children.into_iter().map(str::to_owned));
        self
    }
}
