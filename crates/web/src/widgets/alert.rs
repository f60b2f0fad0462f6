//! `Alerts`.

use serde::Deserialize;
use yiron_core::Result;

use super::Call;
use crate::html::{Attributes, Html, Tag};
use crate::session::Flash;
use crate::views::visitor::take_flashes;

widget! {
    /// The flash messages that are waiting, or those of one `kind`.
    struct Alerts {
        options: Attributes = "alert",
        class_prefix: String = "alert-",
        error_class: String = "alert-error",
    }
}

impl Alerts {
    fn draw(self, call: &Call) -> Result<Html> {
        let flashes =
            Vec::<Flash>::deserialize(serde_json::to_value(take_flashes(call.get("kind")?)?)?)?;
        let alert = |Flash { kind, message }| {
            let (role, class) = if kind == "error" {
                ("alert", self.error_class.clone())
            } else {
                ("status", format!("{}{kind}", self.class_prefix))
            };
            Tag::new("div")
                .attr("role", role)
                .attrs(&self.options)
                .attr("class", class)
                .content(message)
        };
        Ok(flashes.into_iter().map(alert).collect())
    }
}
