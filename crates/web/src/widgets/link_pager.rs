//! `LinkPager`.

use yiron_core::Result;
use yiron_core::i18n::translated;

use super::Call;
use super::listing::Listing;
use crate::html::{Attributes, Html, Tag};

widget! {
    /// Links to the pages of `data`. A link whose label is empty is left out.
    struct LinkPager {
        max_button_count: u32 = 10_u32,
        first_page_label: String = "",
        prev_page_label: String = "Previous",
        next_page_label: String = "Next",
        last_page_label: String = "",
        hide_on_single_page: bool = true,
        options: Attributes = "",
        list_options: Attributes = "pagination",
        item_options: Attributes = "",
        link_options: Attributes = "",
        active_class: String = "active",
        disabled_class: String = "disabled",
    }
}

impl LinkPager {
    fn draw(self, call: &Call) -> Result<Html> {
        let listing = Listing::of(call)?;
        let (current, last) = (
            listing.number("page").unwrap_or(1),
            listing.number("page_count").unwrap_or(1).max(1),
        );
        if listing.links.is_null() || (last == 1 && self.hide_on_single_page) {
            return Ok(Html::default());
        }
        let count = last.min(self.max_button_count.into());
        let start = current.saturating_sub(count / 2).clamp(1, last - count + 1);
        let step =
            |label: &str, page: u64, rel| (translated(label), page.clamp(1, last), Some(rel));
        let before = [
            step(&self.first_page_label, 1, "first"),
            step(&self.prev_page_label, current - 1, "prev"),
        ];
        let after = [
            step(&self.next_page_label, current.saturating_add(1), "next"),
            step(&self.last_page_label, last, "last"),
        ];
        let all = before
            .into_iter()
            .chain((start..start + count).map(|page| (page.to_string(), page, None)))
            .chain(after);

        let items = all
            .filter(|(label, ..)| !label.is_empty())
            .map(|(label, page, rel)| {
                let (is_disabled, is_active) = (
                    page == current && rel.is_some(),
                    page == current && rel.is_none(),
                );
                let link = match is_disabled {
                    true => Tag::new("span"),
                    false => Tag::new("a")
                        .attr("href", call.cx().url().current(listing.to_page(page))?)
                        .attr("rel", rel)
                        .attr("data-page", rel.map_or(page.to_string(), str::to_owned)),
                };
                let link = link
                    .attr("aria-current", is_active.then_some("page"))
                    .attrs(&self.link_options)
                    .content(label);
                let classes = serde_json::json!([
                    rel,
                    is_disabled.then_some(&self.disabled_class),
                    is_active.then_some(&self.active_class)
                ]);
                Ok(Tag::new("li")
                    .attrs(&self.item_options)
                    .attr("class", classes)
                    .content(link))
            });
        let list = Tag::new("ul")
            .attrs(&self.list_options)
            .content(items.collect::<Result<Html>>()?);
        Ok(Tag::new("nav")
            .attr("aria-label", translated("Pages"))
            .attrs(&self.options)
            .content(list))
    }
}
