//! A file as the value of an attribute.

use std::path::Path;
use std::sync::Arc;

use serde::de::{self, Deserialize, Deserializer};
use serde::ser::{Serialize, SerializeMap, Serializer};
use tempfile::TempPath;
use tokio::io::AsyncWriteExt;

use crate::Result;

/// A file that came with a request. It is deleted with its last clone, so save what should last.
#[derive(Clone, Debug)]
pub struct UploadedFile(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    field: String,
    name: String,
    content_type: Option<String>,
    size: u64,
    path: TempPath,
}

impl UploadedFile {
    #[doc(hidden)]
    pub fn new(
        field: String,
        name: &str,
        content_type: Option<String>,
        size: u64,
        path: TempPath,
    ) -> Self {
        Self(Arc::new(Inner {
            field,
            name: safe_name(name),
            content_type,
            size,
            path,
        }))
    }

    /// The name of its form field, such as `Post[cover]`.
    pub fn field(&self) -> &str {
        &self.0.field
    }

    /// The name it had on the visitor's machine, without folders, control characters or leading dots.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// What follows the last dot of its name, in lower case.
    pub fn extension(&self) -> Option<String> {
        Some(self.name().rsplit_once('.')?.1.to_lowercase())
    }

    /// The media type that the visitor claims for it.
    pub fn content_type(&self) -> Option<&str> {
        self.0.content_type.as_deref()
    }

    /// Its length in bytes.
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// Where it is for now.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// Copies it into `folder` under a new random name with its extension, and gives that name.
    ///
    /// Validate the extension first if the folder is served: a browser runs what `.html` holds.
    pub async fn save_in(&self, folder: impl AsRef<Path>) -> Result<String> {
        let is_plain = |it: &String| {
            (1..=10).contains(&it.len()) && it.bytes().all(|c| c.is_ascii_alphanumeric())
        };
        let extension = self
            .extension()
            .filter(is_plain)
            .unwrap_or_else(|| "bin".to_owned());
        let name = format!(
            "{}.{extension}",
            &crate::security::hash_token(&crate::security::random_string(32)?)[..32]
        );
        self.save_as(folder.as_ref().join(&name))
            .await
            .map(|()| name)
    }

    /// Copies it to `path`, creating the folder if need be.
    pub async fn save_as(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if let Some(folder) = path.parent() {
            tokio::fs::create_dir_all(folder).await?;
        }
        // Written anew, so that it has the usual permissions and not a temporary file's.
        let mut target = tokio::fs::File::create(path).await?;
        tokio::io::copy(&mut tokio::fs::File::open(self.path()).await?, &mut target).await?;
        Ok(target.flush().await?)
    }
}

fn safe_name(name: &str) -> String {
    let last = name.rsplit(['/', '\\', ':']).next().unwrap_or_default();
    match last
        .replace(char::is_control, "")
        .trim_start_matches(['.', ' '])
        .trim_end()
    {
        "" => "file".to_owned(),
        name => name.to_owned(),
    }
}

impl PartialEq for UploadedFile {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for UploadedFile {}

/// Its name and size.
impl Serialize for UploadedFile {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(2))?;
        map.serialize_entry("name", self.name())?;
        map.serialize_entry("size", &self.size())?;
        map.end()
    }
}

/// Always fails: no text that a visitor sends can pose as a file.
impl<'de> Deserialize<'de> for UploadedFile {
    fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
        Err(de::Error::custom("expected an uploaded file"))
    }
}
