//! The merged config as a person may see it.

use std::sync::OnceLock;

use super::value::{Config, Kind};
use crate::application::Application;
use crate::log::redact;

const MASK: &str = "***";

#[derive(Default)]
pub(crate) struct Merged(pub(crate) OnceLock<Config>);

/// One value of the config.
pub struct Setting {
    /// Its path.
    pub key: String,
    /// The value, without secrets.
    pub value: String,
    /// The file, variable or place in code that it is from.
    pub source: String,
}

struct Listing<'a> {
    /// The application's own words for secrets.
    words: Vec<String>,
    /// The values of the variables that are named as secrets are, wherever they have been put.
    secrets: Vec<&'a str>,
    settings: Vec<Setting>,
}

impl Listing<'_> {
    fn is_secret(&self, name: &str) -> bool {
        let name = name.to_lowercase();
        let parts = [
            "passw",
            "passphrase",
            "secret",
            "credential",
            "authorization",
            "apikey",
        ];
        let last = name.rsplit(['_', '-']).next().unwrap_or_default();
        let is_cost = matches!(
            &*name,
            "password_memory" | "password_iterations" | "model_key"
        );
        !is_cost
            && (parts
                .into_iter()
                .chain(self.words.iter().map(String::as_str))
                .any(|part| name.contains(part))
                || [
                    "key", "keys", "token", "tokens", "pass", "pin", "salt", "dsn",
                ]
                .contains(&last))
    }

    fn add(&mut self, key: String, config: &Config, is_hidden: bool) {
        let value = match &config.kind {
            Kind::Table(_) if config.entries().next().is_some() => {
                for (name, value) in config.entries() {
                    let path = if key.is_empty() {
                        name.to_owned()
                    } else {
                        format!("{key}.{name}")
                    };
                    // The ids of controllers and modules are no settings: one may be `password`.
                    let is_id = ["controller_map", "modules", "actions"]
                        .iter()
                        .any(|it| key.ends_with(it));
                    self.add(path, value, is_hidden || (!is_id && self.is_secret(name)));
                }
                return;
            }
            Kind::List(items) if !items.is_empty() => {
                return items
                    .iter()
                    .enumerate()
                    .for_each(|(at, item)| self.add(format!("{key}[{at}]"), item, is_hidden));
            }
            Kind::Table(_) => "{}".to_owned(),
            Kind::List(_) => "[]".to_owned(),
            Kind::Text(text) | Kind::Template(text) if text.is_empty() => "\"\"".to_owned(),
            _ if is_hidden => MASK.to_owned(),
            Kind::Text(text) | Kind::Template(text) => {
                format!(
                    "{:?}",
                    self.secrets
                        .iter()
                        .fold(redact(text), |text, secret| text.replace(secret, MASK))
                )
            }
            Kind::Bool(value) => value.to_string(),
            Kind::Integer(value) => value.to_string(),
            Kind::Float(value) => value.to_string(),
            Kind::Null | Kind::Unset | Kind::Broken => "null".to_owned(),
        };
        let source = Some(config.origin.source())
            .filter(|it| !it.is_empty())
            .unwrap_or("default");
        self.settings.push(Setting {
            key,
            value,
            source: source.to_owned(),
        });
    }
}

#[doc(hidden)]
impl Application {
    /// The config after every layer, with its secrets.
    pub fn merged_config(&self) -> Config {
        self.shared::<Merged>().0.get().cloned().unwrap_or_default()
    }

    /// Each value of that config, without its secrets.
    pub fn settings(&self) -> Vec<Setting> {
        let config = self.merged_config();
        let words: Vec<String> = config
            .find("components.log.mask_vars")
            .and_then(|it| it.deserialize().ok())
            .unwrap_or_default();
        let words = words
            .iter()
            .filter(|it| !it.is_empty())
            .map(|it| it.to_lowercase())
            .collect();
        let mut listing = Listing {
            words,
            secrets: Vec::new(),
            settings: Vec::new(),
        };
        let secrets = self
            .environment()
            .vars()
            .filter(|(name, value)| value.len() > 3 && listing.is_secret(name));
        listing.secrets = secrets.map(|(_, value)| value).collect();
        listing.add(String::new(), &config, false);
        listing.settings
    }
}
