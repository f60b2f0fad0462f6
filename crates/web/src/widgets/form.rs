//! `ActiveForm` and `ErrorSummary`.

use yiron_core::i18n::translated;
use yiron_core::{Error, Result};

use super::Call;
use super::model::Shown;
use crate::html::{Attributes, Html, Input, Tag};
use crate::views::visitor::csrf_input;

widget! {
    /// A form around its body, sent to `url` or `route`, or else to the page itself.
    struct ActiveForm {
        method: String = "post",
        options: Attributes = "",
    }
}

/// A GET form drops the query of its action, so that goes into hidden fields.
pub(super) fn split_query<'u>(
    url: &'u str,
    attributes: &Attributes,
    is_kept: impl Fn(&str) -> bool,
) -> (&'u str, Html) {
    let (path, query) = url
        .split('#')
        .next()
        .and_then(|it| it.split_once('?'))
        .unwrap_or((url, ""));
    let pairs = crate::request::nested::pairs(query)
        .flatten()
        .filter(|(name, _)| is_kept(name));
    (
        path,
        pairs
            .map(|(name, value)| Input::new("hidden", &name).value(value).attrs(attributes))
            .collect(),
    )
}

impl ActiveForm {
    fn draw(self, call: &Call) -> Result<Html> {
        let (cx, body, url) = (call.cx(), call.body().unwrap_or_default(), call.url()?);
        cx.view().register_bundle("yiron-form");
        let (action, hidden) = match (&*self.method.to_ascii_lowercase(), url.as_deref()) {
            ("get", url) => {
                let has_field = |name: &str| {
                    body.as_str().contains(&format!(
                        "name=\"{}",
                        Html::escape(name.split('[').next().unwrap_or(name))
                    ))
                };
                let route_param = cx.url_manager().route_param();
                let is_kept =
                    |name: &str| route_param == Some(name) || (url.is_some() && !has_field(name));
                let (path, hidden) = split_query(
                    url.unwrap_or(cx.request().url()),
                    &Attributes::new(),
                    is_kept,
                );
                (url.map(|_| path), hidden)
            }
            // Another site must not learn the token.
            ("post", Some(url)) if cx.local_url(url.into()).is_err() => {
                (Some(url), Html::default())
            }
            ("post", url) => (url, csrf_input(cx)?),
            _ => return Err(Error::internal("the `method` of a form is `get` or `post`")),
        };
        let form = Tag::new("form")
            .attr("id", call.id()?)
            .attr("method", self.method)
            .attr("action", action);
        let form = form.attr(
            "enctype",
            body.as_str()
                .contains("type=\"file\"")
                .then_some("multipart/form-data"),
        );
        // The verdicts are the model's, not the browser's.
        let form = form
            .attr("novalidate", true)
            .attr("data-form", true)
            .attrs(&self.options);
        Ok(form
            .attr("class", call.get::<String>("class")?)
            .content(Html::from_iter([hidden, body])))
    }
}

widget! {
    /// The errors of `model`, or of `models`. It is hidden while there are none.
    struct ErrorSummary {
        header: String = "Please correct these errors:",
        show_all_errors: bool = false,
        options: Attributes = "error-summary",
    }
}

impl ErrorSummary {
    fn draw(self, call: &Call) -> Result<Html> {
        let models = match call.list("models")? {
            [] => vec![Shown::of_call(call)?],
            all => all
                .iter()
                .map(|it| Shown::of(call.cx(), it).ok_or_else(|| call.needs("models")))
                .collect::<Result<_>>()?,
        };
        let count = if self.show_all_errors { usize::MAX } else { 1 };
        let messages = models
            .iter()
            .flat_map(Shown::errors)
            .flat_map(|(_, all)| all.iter().take(count));
        let messages: indexmap::IndexSet<_> = messages.filter_map(tera::Value::as_str).collect();
        let summary = Tag::new("div")
            .attrs(&self.options)
            .attr("role", "alert")
            .attr("data-summary", true)
            .attr("hidden", messages.is_empty());
        let list = Tag::new("ul").content(
            messages
                .into_iter()
                .map(|it| Tag::new("li").content(it))
                .collect::<Html>(),
        );
        Ok(summary.content(Html::from_iter([
            Tag::new("p").content(translated(&self.header)),
            list,
        ])))
    }
}
