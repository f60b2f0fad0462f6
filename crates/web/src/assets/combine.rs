//! Joins the files of several bundles, for fewer requests.

use regex::{Captures, Regex};
use yiron_core::Result;

use super::bundle::in_order;
use super::publish::{Item, Published, Ready};

impl Published {
    /// Makes the bundle `target` of `members` and what they depend on. Each then stands for all of it.
    pub(super) fn combine(
        &mut self,
        target: &str,
        members: &[String],
        targets: &[&str],
    ) -> Result<()> {
        let order = in_order(members, &|name| {
            self.bundles.get(name).map(|it| &it.depends[..])
        });
        let (earlier, members): (Vec<String>, Vec<String>) = order
            .into_iter()
            .map(str::to_owned)
            .partition(|it| targets.contains(&it.as_str()));
        let mut items = Vec::new();
        for name in &members {
            // One without files may be part of an earlier target, and stays that alone.
            if let Some(bundle) = self.bundles.get_mut(name).filter(|it| !it.items.is_empty()) {
                items.append(&mut bundle.items);
                bundle.depends.push(target.to_owned());
            }
        }
        items.sort_by_key(|item| item.position);

        let mut joined = Vec::new();
        let can_follow = |a: &Item, b: &Item| {
            a.position == b.position
                && a.attributes == b.attributes
                && self.can_join(a)
                && self.can_join(b)
        };
        for run in items.chunk_by(can_follow).collect::<Vec<_>>() {
            let mut item = run[0].clone();
            if run.len() > 1 {
                let (name, glue) = if item.position.is_some() {
                    (format!("{target}.js"), "\n;")
                } else {
                    (format!("{target}.css"), "\n")
                };
                let content = run
                    .iter()
                    .map(|it| self.movable(it))
                    .collect::<Result<Vec<_>>>()?
                    .join(glue);
                item.path = format!(
                    "{}/{name}",
                    self.add_files([(name.clone(), content.into())].into())
                );
            }
            joined.push(item);
        }
        self.bundles.insert(
            target.to_owned(),
            Ready {
                hash: String::new(),
                depends: earlier,
                items: joined,
            },
        );
        Ok(())
    }

    fn text(&self, item: &Item) -> Option<&str> {
        Some(
            str::from_utf8(self.files.get(&item.path).filter(|_| !item.is_url)?)
                .ok()?
                .trim_start_matches('\u{feff}'),
        )
    }

    /// An import has to come first in its file, and is relative to that.
    fn can_join(&self, item: &Item) -> bool {
        item.attributes.get("type").is_none()
            && self
                .text(item)
                .is_some_and(|text| item.position.is_some() || !text.contains("@import"))
    }

    /// The file's text, with the relative URLs of a style sheet leading back to its bundle.
    fn movable(&self, item: &Item) -> Result<String> {
        let (text, folder) = (
            self.text(item).unwrap_or_default(),
            item.path.rsplit_once('/').unwrap_or_default().0,
        );
        if item.position.is_some() {
            // A directive at the start would make the other files strict too.
            return Ok(format!(";{text}"));
        }
        let moved = |found: &Captures| match &found[2] {
            url if url.starts_with(['/', '#']) || url.contains(':') => found[0].to_owned(),
            url => format!("{}../{folder}/{url}", &found[1]),
        };
        Ok(Regex::new(r#"(?i)(\burl\(\s*["']?)([^"')]+)"#)?
            .replace_all(text, moved)
            .into_owned())
    }
}
