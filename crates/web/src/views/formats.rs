//! The formats of a value, for filters and for the cells of widgets.

use tera::Value;
use yiron_core::check::{Mistake, Origin};
use yiron_core::i18n::Formatter;
use yiron_core::{Error, Result};

use crate::html::{Html, Tag};

/// Each format, with the name of its one argument.
pub(super) const FORMATS: [(&str, &str); 18] = [
    ("text", ""),
    ("ntext", ""),
    ("paragraphs", ""),
    ("purify", ""),
    ("markdown", ""),
    ("email", ""),
    ("link", ""),
    ("image", "alt"),
    ("boolean", ""),
    ("integer", ""),
    ("decimal", "decimals"),
    ("percent", "decimals"),
    ("currency", "code"),
    ("short_size", "decimals"),
    ("date", "format"),
    ("time", "format"),
    ("datetime", "format"),
    ("relative_time", ""),
];

/// A browser runs some schemes, so a user's URL may have only those of the web.
fn is_harmless(url: &str) -> bool {
    let scheme = url
        .split_once(':')
        .map(|it| it.0)
        .filter(|it| !it.contains(['/', '?', '#']));
    scheme.is_none_or(|it| it.eq_ignore_ascii_case("http") || it.eq_ignore_ascii_case("https"))
}

fn with_breaks(text: &str) -> Html {
    Html::raw(Html::escape(text).as_str().replace('\n', "<br />\n"))
}

/// Text or markup.
pub(crate) fn format(
    formatter: &Formatter,
    name: &str,
    value: &Value,
    argument: Option<&Value>,
) -> Result<Value> {
    let Some((_, takes)) = FORMATS.iter().find(|it| it.0 == name) else {
        let mistake = Mistake::new(&Origin::new("format"), format!("there is no `{name}`"));
        return Err(Error::internal(
            mistake
                .suggest_or_list(name, FORMATS.map(|it| it.0))
                .to_string(),
        ));
    };
    let unfit = || Error::internal(format!("the format `{name}` cannot take that argument"));
    let is_fit = |it: &Value| {
        if *takes == "decimals" {
            it.as_u64().is_some_and(|it| it < 100)
        } else {
            it.is_string() && !takes.is_empty()
        }
    };
    let argument = argument
        .map(|it| is_fit(it).then_some(it).ok_or_else(unfit))
        .transpose()?;
    let (word, decimals) = (
        argument.and_then(Value::as_str),
        argument.and_then(Value::as_u64).map(|it| it as u8),
    );
    let text = || value.to_string().replace("\r\n", "\n");
    Ok(match name {
        _ if value.is_undefined() => return Err(Error::internal("the value is not defined")),
        _ if value.is_none() => formatter.null_display().into(),
        "ntext" => with_breaks(&text()).into_value(),
        "paragraphs" => {
            let each = |part: &str| {
                Some(part.trim())
                    .filter(|it| !it.is_empty())
                    .map(|it| Tag::new("p").content(with_breaks(it)))
            };
            text()
                .split("\n\n")
                .filter_map(each)
                .collect::<Html>()
                .into_value()
        }
        "purify" => Html::purify(&text()).into_value(),
        "markdown" => Html::markdown(&text()).into_value(),
        "email" => Tag::new("a")
            .attr(
                "href",
                format!("mailto:{}", crate::url::encoding::encode_literal(&text())),
            )
            .content(text())
            .into_value(),
        "link" if is_harmless(&text()) => Tag::new("a")
            .attr("href", text())
            .content(text())
            .into_value(),
        "image" if is_harmless(&text()) => Tag::new("img")
            .attr("src", text())
            .attr("alt", word.unwrap_or_default())
            .content("")
            .into_value(),
        "boolean" => formatter.boolean(value)?.into(),
        "integer" => formatter.integer(value)?.into(),
        "decimal" => formatter.decimal(value, decimals)?.into(),
        "percent" => formatter.percent(value, decimals)?.into(),
        "currency" => formatter.currency(value, word)?.into(),
        "short_size" => formatter.short_size(value, decimals)?.into(),
        "date" => formatter.date(value, word)?.into(),
        "time" => formatter.time(value, word)?.into(),
        "datetime" => formatter.datetime(value, word)?.into(),
        "relative_time" => formatter.relative_time(value, None)?.into(),
        _ => value.clone(),
    })
}
