//! `Menu`.

use tera::Value;
use yiron_core::Result;

use super::Call;
use super::button::post_button;
use crate::html::{Attributes, Html, Tag};

widget! {
    /// A nested list of `items`, in which the link to this page is marked.
    struct Menu {
        options: Attributes = "menu",
        submenu_options: Attributes = "",
        item_options: Attributes = "",
        link_options: Attributes = "",
        active_class: String = "active",
        activate_parents: bool = false,
    }
}

/// Whether a URL leads to this page, with at least the parameters that it has.
fn is_current(call: &Call, url: &str) -> bool {
    let (request, (path, query)) = (
        call.cx().request(),
        url.split_once('?').unwrap_or((url, "")),
    );
    path == request.path()
        && query
            .split('&')
            .all(|pair| pair.is_empty() || request.query_string().split('&').any(|it| it == pair))
}

impl Menu {
    fn draw(self, call: &Call) -> Result<Html> {
        let (items, _) = self.items(call, call.list("items")?)?;
        Ok(if items.as_str().is_empty() {
            items
        } else {
            Tag::new("ul").attrs(&self.options).content(items)
        })
    }

    /// The markup, and whether one is active.
    fn items<'a>(&self, call: &Call<'a>, items: &'a [Value]) -> Result<(Html, bool)> {
        // One that is left out is not read, since its values may not be there.
        let visible = items.iter().filter(|it| {
            it.is_truthy() && it.get_from_path("visible").is_none_or(Value::is_truthy)
        });
        let all = visible
            .map(|item| call.part("an item", item, |item| self.item(item)))
            .collect::<Result<Vec<_>>>()?;
        let has_active = all.iter().any(|it| it.1);
        Ok((all.into_iter().map(|it| it.0).collect(), has_active))
    }

    fn item(&self, item: &Call) -> Result<(Html, bool)> {
        let (url, label, _) = (
            item.url()?,
            item.html("label").ok_or_else(|| item.needs("label"))?,
            item.value("visible"),
        );
        let (is_post, (children, has_active)) = (
            item.get("post")? == Some(true),
            self.items(item, item.list("items")?)?,
        );
        let is_here = item
            .get("active")?
            .unwrap_or_else(|| !is_post && url.as_ref().is_some_and(|url| is_current(item, url)));
        let is_active = is_here || (has_active && self.activate_parents);
        let link = match &url {
            Some(url) if is_post => post_button(item.cx(), url)?,
            Some(url) => Tag::new("a").attr("href", &**url),
            None => Tag::new("span"),
        };
        let [options, link_options] =
            [item.get("options")?, item.get("link_options")?].map(Option::unwrap_or_default);
        let link = link
            .attrs(&self.link_options)
            .attrs(&link_options)
            .attr("class", is_active.then_some(&*self.active_class));
        let link = link
            .attr("aria-current", is_here.then_some("page"))
            .content(label);
        let list = (!children.as_str().is_empty()).then(|| {
            Tag::new("ul")
                .attrs(&self.submenu_options)
                .content(children)
        });
        if url.is_none() && list.is_none() && item.value("items").is_some() {
            return Ok((Html::default(), false));
        }
        Ok((
            Tag::new("li")
                .attrs(&self.item_options)
                .attrs(&options)
                .content([link].into_iter().chain(list).collect::<Html>()),
            is_active,
        ))
    }
}
