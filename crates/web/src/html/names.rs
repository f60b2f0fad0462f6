//! The names and ids of a model's inputs.

use yiron_core::{Error, Result};

/// An attribute with the keys around it: `[3]address[city]`.
pub(crate) struct Expression<'a> {
    pub(crate) before: &'a str,
    pub(crate) attribute: &'a str,
    pub(crate) after: &'a str,
}

impl<'a> Expression<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self> {
        let mut rest = text;
        while let Some((_, after)) = rest.strip_prefix('[').and_then(|it| it.split_once(']')) {
            rest = after;
        }
        let (attribute, after) = rest.split_at(rest.find('[').unwrap_or(rest.len()));
        if attribute.is_empty()
            || !attribute
                .chars()
                .all(|c| c.is_alphanumeric() || "_.".contains(c))
        {
            return Err(Error::internal(format!(
                "{text:?} is not an attribute such as `title` or `[0]title`"
            )));
        }
        Ok(Self {
            before: &text[..text.len() - rest.len()],
            attribute,
            after,
        })
    }
}

/// The name of an attribute's input: `Post[title]`, or for `[3]title` in a table `Post[3][title]`.
pub fn input_name(form_name: &str, attribute: &str) -> Result<String> {
    let Expression {
        before,
        attribute,
        after,
    } = Expression::parse(attribute)?;
    match (form_name, before) {
        ("", "") => Ok([attribute, after].concat()),
        ("", _) => Err(Error::internal("the rows of a table need a form name")),
        _ => Ok(format!("{form_name}{before}[{attribute}]{after}")),
    }
}

/// The id of an attribute's input: `post-3-title`.
pub fn input_id(form_name: &str, attribute: &str) -> Result<String> {
    let name = input_name(form_name, attribute)?.to_lowercase();
    Ok(name
        .split(['[', ']', '.', ' '])
        .filter(|it| !it.is_empty())
        .collect::<Vec<_>>()
        .join("-"))
}
