//! Splits a long list into pages.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::model::Input;
use crate::model::convert::text_of;

/// How a list is split, and which parameters choose the page. It can be a `#[config]` field, with
/// the names of its methods as keys.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Pagination {
    default_page_size: u64,
    page_size: Option<u64>,
    page_size_limit: (u64, u64),
    page_param: String,
    page_size_param: String,
    force_page_param: bool,
    validate_page: bool,
}

impl Default for Pagination {
    fn default() -> Self {
        Self {
            default_page_size: 20,
            page_size: None,
            page_size_limit: (1, 50),
            page_param: "page".to_owned(),
            page_size_param: "per-page".to_owned(),
            force_page_param: true,
            validate_page: true,
        }
    }
}

impl Pagination {
    /// Pages of 20, chosen by `page`. With `per-page` a visitor can ask for 1 to 50.
    pub fn new() -> Self {
        Self::default()
    }

    /// Pages of this size, which a visitor cannot change. With 0, one page has everything.
    pub fn of(size: u64) -> Self {
        Self::new().default_page_size(size).page_size(size)
    }

    /// The size when the visitor asks for none. Links leave it out.
    pub fn default_page_size(mut self, size: u64) -> Self {
        self.default_page_size = size;
        self
    }

    /// The size, whatever the visitor asks for.
    pub fn page_size(mut self, size: u64) -> Self {
        self.page_size = Some(size);
        self
    }

    /// The sizes that a visitor can ask for. A lower end of 0 lets them ask for everything.
    pub fn page_size_limit(mut self, min: u64, max: u64) -> Self {
        self.page_size_limit = (min, max);
        self
    }

    /// The parameter with the page's number.
    pub fn page_param(mut self, name: &str) -> Self {
        name.clone_into(&mut self.page_param);
        self
    }

    /// The parameter with the page's size.
    pub fn page_size_param(mut self, name: &str) -> Self {
        name.clone_into(&mut self.page_size_param);
        self
    }

    /// With `false`, the link to the first page has no number.
    pub fn force_page_param(mut self, is_forced: bool) -> Self {
        self.force_page_param = is_forced;
        self
    }

    /// With `false`, a page past the end is empty, where otherwise it is the last.
    pub fn validate_page(mut self, is_validated: bool) -> Self {
        self.validate_page = is_validated;
        self
    }

    /// The parameter of the page, and that of the size with its limits if visitors can choose it.
    #[doc(hidden)]
    #[allow(clippy::type_complexity, reason = "only the OpenAPI document reads it")]
    pub fn params(&self) -> (&str, Option<(&str, (u64, u64))>) {
        (
            &self.page_param,
            self.page_size
                .is_none()
                .then_some((&self.page_size_param, self.page_size_limit)),
        )
    }

    /// The page of a list that the parameters ask for. Any input gives a valid one.
    pub fn locate<'i>(&self, params: impl Into<Input<'i>>, total_count: u64) -> PageInfo {
        let params = params.into();
        let asked = |name: &str| {
            params
                .get(name)
                .and_then(text_of)
                .map(|text| count_in(&text))
        };
        let (min, max) = self.page_size_limit;
        let asked_size = asked(&self.page_size_param).map(|size| size.min(max).max(min));
        let page_size = self
            .page_size
            .or(asked_size)
            .unwrap_or(self.default_page_size);
        let page_count = match page_size {
            0 => total_count.min(1),
            size => total_count.div_ceil(size),
        };
        let last = if self.validate_page {
            page_count
        } else {
            u64::MAX
        };
        PageInfo {
            page: asked(&self.page_param).unwrap_or(1).min(last).max(1),
            page_size,
            page_count,
            total_count,
            settings: self.clone(),
        }
    }
}

/// The number that text starts with: 0 if it has none, and the greatest there is if it is too long.
fn count_in(text: &str) -> u64 {
    let digits = text.trim_start().chars().map_while(|c| c.to_digit(10));
    digits.fold(0, |count: u64, digit| {
        count.saturating_mul(10).saturating_add(digit.into())
    })
}

/// Where a page lies in its list.
#[derive(Clone, Debug, Serialize)]
pub struct PageInfo {
    page: u64,
    page_size: u64,
    page_count: u64,
    total_count: u64,
    #[serde(skip)]
    settings: Pagination,
}

impl PageInfo {
    pub(super) fn page_param(&self) -> &str {
        &self.settings.page_param
    }

    /// The parameters of the first page, without a size that the visitor cannot choose.
    pub(super) fn first_params(&self) -> Value {
        let mut params = self.params(1);
        if self.settings.page_size.is_some() {
            params[&self.settings.page_size_param] = Value::Null;
        }
        params
    }

    /// The number of this page, from 1.
    pub fn page(&self) -> u64 {
        self.page
    }

    /// How many items a full page has: 0 if there is no limit.
    pub fn page_size(&self) -> u64 {
        self.page_size
    }

    /// How many pages there are: 0 for an empty list.
    pub fn page_count(&self) -> u64 {
        self.page_count
    }

    /// How many items the whole list has.
    pub fn total_count(&self) -> u64 {
        self.total_count
    }

    /// How many items come before this page.
    pub fn offset(&self) -> u64 {
        (self.page - 1).saturating_mul(self.page_size)
    }

    /// How many items this page has.
    pub fn item_count(&self) -> u64 {
        let rest = self.total_count.saturating_sub(self.offset());
        if self.page_size == 0 {
            rest
        } else {
            rest.min(self.page_size)
        }
    }

    /// The parameters that lead to a page, for `cx.url().current(...)`.
    pub fn params(&self, page: u64) -> Value {
        let settings = &self.settings;
        json!({
            &settings.page_param: (page > 1 || settings.force_page_param).then_some(page),
            &settings.page_size_param:
                (self.page_size != settings.default_page_size).then_some(self.page_size),
        })
    }

    /// The [`params`](Self::params) of `self`, `first`, `last`, `prev` and `next`, where there is one.
    pub fn links(&self) -> Vec<(&'static str, Value)> {
        let (page, last) = (self.page, self.page_count);
        let links = [
            ("self", page, true),
            ("first", 1, last > 0),
            ("last", last, last > 0),
            ("prev", page - 1, last > 0 && page > 1),
            ("next", page.saturating_add(1), page < last),
        ];
        let links = links.into_iter().filter(|(.., exists)| *exists);
        links
            .map(|(name, page, _)| (name, self.params(page)))
            .collect()
    }
}
