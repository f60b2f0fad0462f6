//! Where the data of one application is: its runtime folder, its database, and what it handed out.

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use yiron::{Result, Value, json};

/// Seconds in 95 years, so that nothing which was recorded expires.
pub const LIFETIME: u32 = 3_000_000_000;

pub fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| panic!("{name} is not set; run .ci/promises"))
}

pub struct Folder {
    path: PathBuf,
    /// The URL of the database, if that is on a server.
    pub server: Option<String>,
}

impl Folder {
    pub fn of(application: &str, stores: &str) -> Self {
        let path =
            Path::new(&variable("YIRON_STORED_PATH")).join(format!("{application}-{stores}"));
        let url = format!("YIRON_STORED_{application}_{stores}_URL").to_uppercase();
        Self {
            path,
            server: matches!(stores, "postgres" | "mysql").then(|| variable(&url)),
        }
    }

    /// Leaves each store at its default place, since that place is a part of the promise.
    pub fn config(&self) -> Value {
        json!({
            "runtime_path": self.path.join("runtime"),
            "components": { "session": { "timeout": LIFETIME } },
        })
    }

    /// Keeps what the framework does not store itself, such as a visitor's cookies.
    pub fn save(&self, name: &str, value: impl Serialize) -> Result<()> {
        std::fs::create_dir_all(&self.path)?;
        Ok(std::fs::write(
            self.file(name),
            serde_json::to_vec(&value)?,
        )?)
    }

    pub fn load<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        Ok(serde_json::from_slice(&std::fs::read(self.file(name))?)?)
    }

    fn file(&self, name: &str) -> PathBuf {
        self.path.join(name).with_extension("json")
    }
}
