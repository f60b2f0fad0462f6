//! Messages for the next page that shows them.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use yiron_core::Result;
use yiron_core::security::random_string;

use super::Session;

/// Each message has a key of its own, so that concurrent requests lose none.
const PREFIX: &str = "_yiron.flash.";

/// A message that waits in the session until it is shown.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Flash {
    /// What sort it is, such as `success` or `error`.
    pub kind: String,
    /// Its text.
    pub message: String,
}

impl Session {
    /// Adds a message for the next page that shows them.
    pub async fn flash(&self, kind: &str, message: &str) -> Result<()> {
        let flash = serde_json::to_value(Flash {
            kind: kind.to_owned(),
            message: message.to_owned(),
        })?;
        let (now, salt) = (yiron_core::__private::now_millis(), random_string(8)?);
        self.with(|state| {
            state.change(
                &format!("{PREFIX}{now:015}.{:06}.{salt}", state.data.len()),
                flash,
            )
        })
        .await
    }

    /// Takes the messages out, the oldest first: those of one kind, or with `None` all.
    pub async fn take_flashes(&self, kind: Option<&str>) -> Result<Vec<Flash>> {
        self.with(|state| {
            let all = state.data.iter().filter(|(key, _)| key.starts_with(PREFIX));
            let all =
                all.filter_map(|(key, value)| Some((key.clone(), Flash::deserialize(value).ok()?)));
            let taken: std::collections::BTreeMap<_, _> = all
                .filter(|(_, flash)| kind.is_none_or(|kind| flash.kind == kind))
                .collect();
            taken.keys().for_each(|key| state.change(key, Value::Null));
            taken.into_values().collect()
        })
        .await
    }
}
