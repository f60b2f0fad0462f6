//! Reads the files of bundles, and gives each bundle a folder named by their hash.

use std::collections::{BTreeMap, HashMap};

use actix_web::web::Bytes;
use sha2::{Digest, Sha256};
use yiron_core::aliases::Aliases;
use yiron_core::{Error, Result};

use super::bundle::{Bundle, Entry};
use crate::html::Attributes;
use crate::views::Position;

#[derive(Default)]
pub(super) struct Published {
    pub(super) bundles: HashMap<String, Ready>,
    /// By the path below `assets/`.
    pub(super) files: HashMap<String, Bytes>,
}

#[derive(Default)]
pub(super) struct Ready {
    pub(super) hash: String,
    pub(super) depends: Vec<String>,
    pub(super) items: Vec<Item>,
}

/// A style sheet or a script of a page.
#[derive(Clone)]
pub(super) struct Item {
    /// A path below `assets/`, unless `is_url`.
    pub(super) path: String,
    pub(super) is_url: bool,
    /// `None` for a style sheet.
    pub(super) position: Option<Position>,
    pub(super) attributes: Attributes,
}

impl Published {
    /// Only names and contents count, so every server has the same hash.
    pub(super) fn add_files(&mut self, files: BTreeMap<String, Bytes>) -> String {
        let mut hasher = Sha256::new();
        for (name, content) in &files {
            hasher.update(format!("{name}\0{}\0", content.len()));
            hasher.update(content);
        }
        let hash: String = hasher.finalize()[..8]
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        self.files.extend(
            files
                .into_iter()
                .map(|(name, content)| (format!("{hash}/{name}"), content)),
        );
        hash
    }

    pub(super) fn add(
        &mut self,
        name: &str,
        bundle: &Bundle,
        aliases: &Aliases,
        minifies: bool,
    ) -> Result<()> {
        let mut files: BTreeMap<_, _> = bundle
            .embedded
            .iter()
            .map(|(name, it)| ((*name).to_owned(), Bytes::from_static(it)))
            .collect();
        for name in bundle.in_folder().into_keys() {
            let path = bundle.folder.clone().unwrap_or_default().join(&name);
            let content = yiron_core::sources::read(&path)
                .map_err(|error| Error::from(error).context(format!("reading {}", path.display())));
            files.insert(name, content?.into_owned().into());
        }
        if minifies {
            #[cfg(feature = "minify")]
            files
                .iter_mut()
                .for_each(|(name, content)| super::minify::shrink(name, content));
        }
        let (hash, mut items) = (self.add_files(files), Vec::new());
        for (entries, position, common) in [
            (&bundle.css, None, &bundle.css_options),
            (&bundle.js, Some(bundle.js_position), &bundle.js_options),
        ] {
            for entry in entries {
                let path = if entry.is_url() {
                    aliases.get(entry.file())?
                } else {
                    format!("{hash}/{}", entry.file())
                };
                let attributes = match entry {
                    Entry::Plain(_) => common.clone(),
                    Entry::WithOptions { options, .. } => common.clone().merged(options),
                };
                items.push(Item {
                    path,
                    is_url: entry.is_url(),
                    position,
                    attributes,
                });
            }
        }
        self.bundles.insert(
            name.to_owned(),
            Ready {
                hash,
                depends: bundle.depends.clone(),
                items,
            },
        );
        Ok(())
    }
}
