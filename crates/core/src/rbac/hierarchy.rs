//! The items and what they contain.

use std::collections::{BTreeMap, BTreeSet};

use super::{Item, ItemKind};
use crate::{Error, Result};

/// The length of the columns in Yii's tables.
const MAX_NAME: usize = 64;

/// Every role and permission, as they were at one moment.
#[derive(Clone, Debug, Default)]
pub struct Hierarchy(BTreeMap<String, Item>);

/// One change to a store. Users are named by their ids.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Change {
    /// Adds an item with its children.
    Add(Item),
    /// Replaces the item of this name, whose links and assignments follow if the name changes.
    Update(String, Item),
    /// Removes an item with its links and assignments.
    Remove(String),
    /// Makes the first item contain the second.
    AddChild(String, String),
    /// Undoes that.
    RemoveChild(String, String),
    /// Assigns an item to a user.
    Assign(String, String),
    /// Takes an item, or with `None` every item, from a user.
    Revoke(Option<String>, String),
}

fn refused(why: String) -> Error {
    Error::new(409, why)
}

fn check_name(name: &str) -> Result<()> {
    let is_plain = name.trim() == name && !name.contains(char::is_control);
    match is_plain && (1..=MAX_NAME).contains(&name.chars().count()) {
        true => Ok(()),
        false => Err(refused(format!(
            "{name:?} is not a name or id of 1 to {MAX_NAME} characters."
        ))),
    }
}

impl FromIterator<Item> for Hierarchy {
    fn from_iter<I: IntoIterator<Item = Item>>(items: I) -> Self {
        Self(
            items
                .into_iter()
                .map(|item| (item.name.clone(), item))
                .collect(),
        )
    }
}

impl Hierarchy {
    /// The item of this name.
    pub fn item(&self, name: &str) -> Option<&Item> {
        self.0.get(name)
    }

    /// Every item, by name.
    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.0.values()
    }

    /// The names of the items of one kind among these and all that they contain, whatever rules say.
    pub fn within<'a>(
        &self,
        names: impl IntoIterator<Item = &'a str>,
        kind: ItemKind,
    ) -> Vec<&str> {
        let names = self.reach(names).into_iter();
        names
            .filter(|name| self.item(name).is_some_and(|item| item.kind == kind))
            .collect()
    }

    /// These items and all that they contain. It ends even if stored data has a loop.
    pub(super) fn reach<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> BTreeSet<&str> {
        let mut open: Vec<&Item> = names
            .into_iter()
            .filter_map(|name| self.item(name))
            .collect();
        let mut reached = BTreeSet::new();
        while let Some(item) = open.pop() {
            if reached.insert(item.name.as_str()) {
                open.extend(item.children.iter().filter_map(|child| self.item(child)));
            }
        }
        reached
    }

    fn known(&self, name: &str) -> Result<&Item> {
        self.item(name)
            .ok_or_else(|| refused(format!("There is no role or permission `{name}`.")))
    }

    /// Makes a change to the items, or gives a 409 that says why it is not possible and leaves them
    /// as they were. For an assignment it only checks. False if nothing changed.
    pub fn apply(&mut self, change: &Change) -> Result<bool> {
        let (name, item) = match change.clone() {
            Change::Add(item) => (None, item),
            Change::Update(name, item) => (Some(name), item),
            Change::AddChild(parent, child) => (
                Some(parent.clone()),
                self.known(&parent)?.clone().containing([child.as_str()]),
            ),
            Change::RemoveChild(parent, child) => {
                return Ok(self
                    .0
                    .get_mut(&parent)
                    .is_some_and(|item| item.children.remove(&child)));
            }
            Change::Remove(name) => {
                self.0
                    .values_mut()
                    .for_each(|item| item.children.retain(|it| *it != name));
                return Ok(self.0.remove(&name).is_some());
            }
            Change::Assign(item, user_id) => {
                return self.known(&item).and(check_name(&user_id)).map(|()| true);
            }
            Change::Revoke(..) => return Ok(true),
        };
        let mut changed = self.clone();
        let is_new = changed.put(name.as_deref(), item)?;
        *self = changed;
        Ok(is_new)
    }

    fn put(&mut self, replaced: Option<&str>, mut item: Item) -> Result<bool> {
        item.rule_name
            .iter()
            .chain([&item.name])
            .try_for_each(|name| check_name(name))?;
        let old = replaced.map(|name| self.known(name).cloned()).transpose()?;
        if old.as_ref() == Some(&item) {
            return Ok(false);
        }
        let (name, now) = (item.name.clone(), chrono::Utc::now().timestamp());
        item.created_at = old
            .as_ref()
            .map_or(item.created_at, |old| old.created_at)
            .or(Some(now));
        item.updated_at = Some(now);
        if let Some(old) = old {
            self.0.remove(&old.name);
            for other in self.0.values_mut().chain([&mut item]) {
                if other.children.remove(&old.name) {
                    other.children.insert(name.clone());
                }
            }
        }
        if self.0.insert(name.clone(), item).is_some() {
            return Err(refused(format!(
                "There is a role or permission `{name}` already."
            )));
        }
        let item = self.known(&name)?;
        let parents = self
            .items()
            .filter(|other| other.children.contains(&name))
            .map(|it| Ok((it, item)));
        for link in parents.chain(
            item.children
                .iter()
                .map(|it| self.known(it).map(|child| (item, child))),
        ) {
            let (parent, child) = link?;
            if (parent.kind, child.kind) == (ItemKind::Permission, ItemKind::Role) {
                return Err(refused(format!(
                    "The permission `{}` cannot contain the role `{}`.",
                    parent.name, child.name
                )));
            }
        }
        if self
            .reach(item.children.iter().map(String::as_str))
            .contains(name.as_str())
        {
            return Err(refused(format!("`{name}` would contain itself.")));
        }
        Ok(true)
    }
}
