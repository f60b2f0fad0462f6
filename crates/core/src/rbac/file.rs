//! Roles and assignments in a file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use async_trait::async_trait;
use serde::{Deserialize, Serialize};
use yiron_macros::Component;

use super::{Change, Hierarchy, Item, RbacStore};
use crate::Result;
use crate::config::text::read_text;
use crate::files::{self, blocking, if_there};

/// Keeps everything in one JSON file, `path`, which is read for each request that checks a right.
#[derive(Component)]
#[component(implements(RbacStore))]
pub struct FileRbacStore {
    #[config(path, default = "@runtime/rbac.json")]
    path: PathBuf,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Contents {
    items: Vec<Item>,
    /// The items of each user.
    assignments: BTreeMap<String, BTreeSet<String>>,
}

fn read(path: &Path) -> Result<Contents> {
    let text = if_there(read_text(path))?;
    Ok(text
        .map(|text| serde_json::from_str(&text))
        .transpose()?
        .unwrap_or_default())
}

impl Contents {
    fn apply(&mut self, change: Change) -> Result<bool> {
        let mut hierarchy: Hierarchy = std::mem::take(&mut self.items).into_iter().collect();
        let mut is_changed = hierarchy.apply(&change)?;
        self.items = hierarchy.items().cloned().collect();
        let all = &mut self.assignments;
        match change {
            Change::Assign(item, user) => is_changed = all.entry(user).or_default().insert(item),
            Change::Revoke(Some(item), user) => {
                is_changed = all.entry(user).or_default().remove(&item)
            }
            Change::Revoke(None, user) => is_changed = all.remove(&user).is_some(),
            Change::Remove(name) => all
                .values_mut()
                .for_each(|items| items.retain(|it| *it != name)),
            Change::Update(name, item) => {
                for items in all.values_mut() {
                    if items.remove(&name) {
                        items.insert(item.name.clone());
                    }
                }
            }
            Change::Add(_) | Change::AddChild(..) | Change::RemoveChild(..) => {}
        }
        all.retain(|_, items| !items.is_empty());
        Ok(is_changed)
    }
}

#[async_trait]
impl RbacStore for FileRbacStore {
    async fn hierarchy(&self) -> Result<Hierarchy> {
        Ok(blocking(&self.path, read)
            .await?
            .items
            .into_iter()
            .collect())
    }

    async fn assignments(&self, user_id: &str) -> Result<Vec<String>> {
        Ok(blocking(&self.path, read)
            .await?
            .assignments
            .remove(user_id)
            .into_iter()
            .flatten()
            .collect())
    }

    async fn user_ids(&self, item: &str) -> Result<Vec<String>> {
        let all = blocking(&self.path, read).await?.assignments.into_iter();
        Ok(all
            .filter(|(_, items)| items.contains(item))
            .map(|(user, _)| user)
            .collect())
    }

    async fn apply(&self, change: Change) -> Result<bool> {
        blocking(&self.path, |path| {
            let (_lock, mut contents) = (
                files::lock(&path.with_added_extension("lock"))?,
                read(path)?,
            );
            let result = contents.apply(change);
            if matches!(result, Ok(true)) {
                files::replace(path, &contents, true)?;
            }
            // A refusal is not the file's fault, and does not get its name.
            Ok(result)
        })
        .await?
    }
}
