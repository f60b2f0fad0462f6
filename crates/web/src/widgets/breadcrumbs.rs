//! `Breadcrumbs`.

use tera::Value;
use yiron_core::Result;
use yiron_core::i18n::translated;

use super::Call;
use crate::html::{Attributes, Html, Tag};

widget! {
    /// The way from the home page to this one: `links`, or else `view.breadcrumbs`.
    struct Breadcrumbs {
        home_label: String = "Home",
        options: Attributes = "",
        list_options: Attributes = "breadcrumb",
        item_options: Attributes = "",
        active_class: String = "active",
    }
}

impl Breadcrumbs {
    fn draw(self, call: &Call) -> Result<Html> {
        let (cx, shared) = (
            call.cx(),
            Value::from(call.cx().view().params().unwrap_or_default()),
        );
        let links = call
            .value("links")
            .or(shared.get_from_path("breadcrumbs"))
            .and_then(Value::as_array)
            .unwrap_or_default();
        if links.is_empty() {
            return Ok(Html::default());
        }
        let mut all = Vec::from_iter(
            (!self.home_label.is_empty())
                .then(|| (translated(&self.home_label).into(), Some(cx.url().home()))),
        );
        for link in links {
            all.push(match link.is_map() {
                true => call.part("a link", link, |it| {
                    Ok((
                        it.html("label").ok_or_else(|| it.needs("label"))?,
                        it.url()?,
                    ))
                })?,
                false => (Html::of(link), None),
            });
        }
        let last = all.len() - 1;
        let items = all.into_iter().enumerate().map(|(at, (label, url))| {
            let item = Tag::new("li")
                .attrs(&self.item_options)
                .attr("class", (at == last).then_some(&*self.active_class));
            item.attr("aria-current", (at == last).then_some("page"))
                .content(
                    url.into_iter()
                        .fold(label, |it, url| Tag::new("a").attr("href", url).content(it)),
                )
        });
        let list = Tag::new("ol")
            .attrs(&self.list_options)
            .content(items.collect::<Html>());
        Ok(Tag::new("nav")
            .attr("aria-label", translated("Breadcrumbs"))
            .attrs(&self.options)
            .content(list))
    }
}
