//! `PostButton`: a link that changes something, and needs no script.

use yiron_core::Result;

use super::Call;
use crate::Context;
use crate::html::{Attributes, Html, Tag};
use crate::views::Position;
use crate::views::document::Rank;
use crate::views::visitor::csrf_input;

const FORM: &str = "yiron-post";

/// Forms cannot nest, so the one that all such buttons send stands at the end of the page.
pub(super) fn register_form(cx: &Context) -> Result<()> {
    let form = Tag::new("form")
        .attr("id", FORM)
        .attr("method", "post")
        .attr("hidden", true)
        .content(csrf_input(cx)?);
    cx.view()
        .add(((Position::End, Rank::Markup, FORM.to_owned()), form));
    cx.view().register_bundle("yiron");
    Ok(())
}

pub(super) fn post_button(cx: &Context, url: &str) -> Result<Tag> {
    register_form(cx)?;
    Ok(Tag::new("button")
        .attr("form", FORM)
        .attr("formaction", cx.local_url(url.into())?))
}

widget! {
    /// A button with a `label` or a body that posts to `url` or `route`, after the question `confirm`.
    struct PostButton {
        options: Attributes = "",
    }
}

impl PostButton {
    fn draw(self, call: &Call) -> Result<Html> {
        let button = post_button(call.cx(), &call.url()?.ok_or_else(|| call.needs("route"))?)?
            .attrs(&self.options);
        let button = button
            .attr("class", call.get::<String>("class")?)
            .attr("data-confirm", call.get::<String>("confirm")?);
        Ok(button.content(
            call.body()
                .or(call.html("label"))
                .ok_or_else(|| call.needs("label"))?,
        ))
    }
}
