//! `DetailView`.

use yiron_core::Result;

use super::Call;
use super::cell::{Cell, is_visible, usual};
use crate::html::{Attributes, Html, Tag};

widget! {
    /// A table with a row for each of the `attributes` of `model`.
    struct DetailView {
        options: Attributes = "detail-view",
        label_options: Attributes = "",
    }
}

impl DetailView {
    fn draw(self, call: &Call) -> Result<Html> {
        let (model, formatter) = (
            call.model.ok_or_else(|| call.needs("model"))?,
            call.cx().formatter(),
        );
        let read = |entry| match tera::Value::as_str(entry) {
            Some(text) => Ok(Cell::parse(text)),
            None => call.part("an attribute", entry, Cell::read),
        };
        let cells = match call.list("attributes")? {
            [] => usual(model),
            entries => entries
                .iter()
                .filter(is_visible)
                .map(read)
                .collect::<Result<_>>()?,
        };
        let rows = cells.iter().map(|cell| {
            let label = Tag::new("th")
                .attr("scope", "row")
                .attrs(&self.label_options)
                .content(cell.label(call.cx(), [model]));
            let value = Tag::new("td")
                .attrs(&cell.options)
                .content(cell.content(call, &formatter, model, 0)?);
            Ok(Tag::new("tr").content(Html::from_iter([label, value])))
        });
        Ok(Tag::new("table")
            .attrs(&self.options)
            .content(rows.collect::<Result<Html>>()?))
    }
}
