//! `GridView`.

use yiron_core::i18n::translated;
use yiron_core::{Error, Result};

use super::Call;
use super::cell::{Cell, is_visible, usual};
use super::columns::{Column, Grid};
use super::form::split_query;
use super::listing::{EMPTY, Listing, SUMMARY, frame};
use super::model::Shown;
use crate::html::{Attributes, Html, Tag};
use crate::views::Position;
use crate::views::document::Rank;

widget! {
    /// A table of `data` with these `columns`, and a row of inputs for the model `filter`.
    struct GridView {
        layout: String = "{summary}{items}{pager}",
        summary: String = SUMMARY,
        empty_text: String = EMPTY,
        filter_label: String = "Filter",
        partial: bool = true,
        options: Attributes = "grid-view",
        table_options: Attributes = "",
        row_options: Attributes = "",
        filter_row_options: Attributes = "filters",
        filter_options: Attributes = "",
        filter_error_options: Attributes = "field-error",
        button_options: Attributes = "",
        summary_options: Attributes = "summary",
        empty_options: Attributes = "empty",
    }
}

impl GridView {
    fn draw(self, call: &Call) -> Result<Html> {
        let (cx, listing, id) = (call.cx(), Listing::of(call)?, call.id()?);
        let read = |entry| match tera::Value::as_str(entry) {
            Some(text) => Ok(Cell::parse(text).into()),
            None => call.part("a column", entry, Column::read),
        };
        let columns: Vec<Column> = match call.list("columns")? {
            [] => listing
                .items
                .first()
                .map(usual)
                .into_iter()
                .flatten()
                .map(Column::from)
                .collect(),
            entries => entries
                .iter()
                .filter(is_visible)
                .map(read)
                .collect::<Result<_>>()?,
        };
        let filter = call
            .value("filter")
            .map(|it| Shown::of(cx, it).ok_or_else(|| Error::internal("`filter` is not a model")));
        let grid = Grid {
            call,
            listing: &listing,
            filter: filter.transpose()?,
            formatter: cx.formatter(),
            filter_options: self
                .filter_options
                .clone()
                .with("form", format!("{id}-filter")),
            filter_error_options: self.filter_error_options.clone(),
            button_options: self.button_options.clone(),
        };

        let headers = Tag::new("tr").content(
            columns
                .iter()
                .map(|it| it.header(&grid))
                .collect::<Result<Html>>()?,
        );
        let (filters, controls) = self.filters(&grid, &columns)?.unwrap_or_default();
        let row = |(index, item)| {
            let cells = columns.iter().map(|it| {
                Ok(Tag::new("td")
                    .attrs(&it.options)
                    .content(it.content(&grid, item, index)?))
            });
            Ok(Tag::new("tr")
                .attrs(&self.row_options)
                .content(cells.collect::<Result<Html>>()?))
        };
        let empty = Tag::new("td")
            .attr("colspan", columns.len().max(1))
            .attrs(&self.empty_options);
        let rows = match listing.items {
            [] => Tag::new("tr").content(empty.content(translated(&self.empty_text))),
            all => all.iter().enumerate().map(row).collect::<Result<_>>()?,
        };
        let caption = call
            .html("caption")
            .map(|it| Tag::new("caption").content(it))
            .unwrap_or_default();
        let sections = [
            caption,
            Tag::new("thead").content(Html::from_iter([headers, filters])),
            Tag::new("tbody").content(rows),
        ];
        let items = Html::from_iter([
            Tag::new("table")
                .attrs(&self.table_options)
                .content(Html::from_iter(sections)),
            controls,
        ]);
        let parts = [
            (
                "summary",
                listing.summary(&self.summary, &self.summary_options),
            ),
            ("items", items),
            ("pager", listing.pager(call)?),
        ];
        Ok(frame(call, &id, &self.options, self.partial).content(Html::fill(&self.layout, &parts)))
    }

    /// The row of filters, and the rest of their form. The `form` element is at the end of the page,
    /// so that a grid can stand in a form of your own.
    fn filters(&self, grid: &Grid, columns: &[Column]) -> Result<Option<(Html, Html)>> {
        let filters = columns
            .iter()
            .map(|it| it.filter(grid))
            .collect::<Result<Vec<_>>>()?;
        if filters.iter().all(Option::is_none) {
            return Ok(None);
        }
        let (cx, id) = (
            grid.call.cx(),
            grid.filter_options.get("form").unwrap_or_default(),
        );
        let (url, in_form) = (
            cx.url().current(grid.listing.to_page(1))?,
            Attributes::new().with("form", &*id),
        );
        let (action, hidden) = split_query(&url, &in_form, |name| {
            filters.iter().flatten().all(|it| it.0 != name)
        });
        let form = Tag::new("form")
            .attr("id", &*id)
            .attr("action", action)
            .attr("hidden", true)
            .attr("data-filter", true);
        cx.view()
            .add(((Position::End, Rank::Markup, id), form.into()));

        let button = Tag::new("button")
            .attrs(&in_form)
            .attr("data-no-script", self.partial)
            .attrs(&self.button_options);
        let cells = filters
            .into_iter()
            .map(|it| Tag::new("td").content(it.unwrap_or_default().1));
        let row = Tag::new("tr")
            .attrs(&self.filter_row_options)
            .content(cells.collect::<Html>());
        Ok(Some((
            row,
            Html::from_iter([hidden, button.content(translated(&self.filter_label))]),
        )))
    }
}
