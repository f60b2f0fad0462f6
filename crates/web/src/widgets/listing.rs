//! The list that a widget shows: a page from a data provider, or a plain list.

use serde_json::json;
use tera::Value;
use yiron_core::i18n::Translator;
use yiron_core::{Error, Result};

use super::Call;
use crate::html::{Attributes, Html, Tag};

pub(super) const SUMMARY: &str =
    "Showing {begin, number}–{end, number} of {total, plural, one{# item} other{# items}}.";
pub(super) const EMPTY: &str = "Nothing was found.";

pub(super) struct Listing<'a> {
    data: &'a Value,
    pub(super) items: &'a [Value],
    pub(super) links: serde_json::Value,
}

impl<'a> Listing<'a> {
    pub(super) fn of(call: &Call<'a>) -> Result<Self> {
        let data = call.value("data").ok_or_else(|| call.needs("data"))?;
        let items = data
            .as_array()
            .or_else(|| data.get_from_path("items")?.as_array());
        let items = items
            .ok_or_else(|| Error::internal("`data` is a page from a data provider, or a list"))?;
        Ok(Self {
            data,
            items,
            links: serde_json::to_value(data.as_map().and(data.get_from_path("$links")))?,
        })
    }

    pub(super) fn number(&self, name: &str) -> Option<u64> {
        self.data
            .as_map()
            .and(self.data.get_from_path(name))?
            .as_u64()
    }

    /// How many items come before this page.
    pub(super) fn offset(&self) -> u64 {
        self.number("page")
            .unwrap_or(1)
            .saturating_sub(1)
            .saturating_mul(self.number("page_size").unwrap_or(0))
    }

    /// `asc` or `desc`, if the list is sorted by the attribute.
    pub(super) fn direction(&self, attribute: &str) -> Option<&'a str> {
        let mut order = self.data.get_from_path("sort")?.as_map()?.iter();
        order
            .find(|(name, _)| name.as_str() == Some(attribute))?
            .1
            .as_str()
    }

    /// The changes to the request's parameters that lead to a page.
    pub(super) fn to_page(&self, page: u64) -> serde_json::Value {
        let mut changes = self.links["first"].as_object().cloned().unwrap_or_default();
        changes.extend(
            self.links["param"]
                .as_str()
                .filter(|_| page > 1)
                .map(|param| (param.to_owned(), page.into())),
        );
        changes.into()
    }

    pub(super) fn summary(&self, message: &str, options: &Attributes) -> Html {
        if self.items.is_empty() || message.is_empty() {
            return Html::default();
        }
        let (offset, count) = (self.offset(), self.items.len() as u64);
        let params = json!({
            "begin": offset + 1,
            "end": offset + count,
            "total": self.number("total_count").unwrap_or(count),
            "page": self.number("page").unwrap_or(1),
            "pages": self.number("page_count").unwrap_or(1),
        });
        Tag::new("div")
            .attrs(options)
            .content(Translator::current().any_text(message, &params))
    }

    /// A `LinkPager` with the options in `pager`.
    pub(super) fn pager(&self, call: &Call) -> Result<Html> {
        let mut options = call
            .value("pager")
            .map(|it| {
                it.as_map()
                    .cloned()
                    .ok_or_else(|| Error::internal("`pager` is a table"))
            })
            .transpose()?
            .unwrap_or_default();
        options.insert("data".into(), self.data.clone());
        call.widget("LinkPager", &options, None)
    }
}

/// The element around a list. With `is_partial`, its links load only that element anew.
pub(super) fn frame(call: &Call, id: &str, options: &Attributes, is_partial: bool) -> Tag {
    if is_partial {
        call.cx().view().register_bundle("yiron");
    }
    Tag::new("div")
        .attr("id", id)
        .attrs(options)
        .attr("data-partial", is_partial)
}
