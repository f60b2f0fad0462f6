//! `ListView`.

use yiron_core::Result;
use yiron_core::i18n::translated;

use super::Call;
use super::listing::{EMPTY, Listing, SUMMARY, frame};
use crate::html::{Attributes, Html, Tag};
use crate::views::functions::named;
use crate::views::{ViewData, ViewName};

widget! {
    /// Renders `item_view` for each item of `data`, with `model`, `index` and the `view_params`.
    struct ListView {
        layout: String = "{summary}{items}{pager}",
        summary: String = SUMMARY,
        empty_text: String = EMPTY,
        partial: bool = false,
        options: Attributes = "list-view",
        summary_options: Attributes = "summary",
        empty_options: Attributes = "empty",
    }
}

impl ListView {
    fn draw(self, call: &Call) -> Result<Html> {
        let (listing, view) = (Listing::of(call)?, call.required::<ViewName>("item_view")?);
        let params = named(
            call.value("view_params")
                .and_then(tera::Value::as_map)
                .into_iter()
                .flatten(),
        )?;
        let item = |(index, model): (usize, &tera::Value)| {
            let data = params.iter().fold(ViewData::new(), |data, (name, value)| {
                data.with_value(name.to_string(), (*value).clone())
            });
            call.render(
                &view,
                data.with_value("model", model.clone())
                    .with("index", &index),
            )
        };
        let items = match listing.items {
            [] => Tag::new("div")
                .attrs(&self.empty_options)
                .content(translated(&self.empty_text)),
            all => all.iter().enumerate().map(item).collect::<Result<_>>()?,
        };
        let parts = [
            (
                "summary",
                listing.summary(&self.summary, &self.summary_options),
            ),
            ("items", items),
            ("pager", listing.pager(call)?),
        ];
        Ok(frame(call, &call.id()?, &self.options, self.partial)
            .content(Html::fill(&self.layout, &parts)))
    }
}
