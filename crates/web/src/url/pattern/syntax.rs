//! The pieces that patterns and routes are made of.

use serde_json::{Map, Value};

use crate::url::encoding::text_of;

#[derive(Clone)]
pub(super) enum Piece {
    Text(String),
    /// A position in `params`.
    Param(usize),
}

#[derive(Clone)]
pub(super) struct Param {
    pub(super) name: String,
    pub(super) regex: String,
    /// The name of its group in the regular expressions.
    pub(super) group: String,
    pub(super) default: Option<String>,
    pub(super) is_in_route: bool,
}

/// Splits text at each `<name>` or `<name:regex>`, for which `param` gives a position.
pub(super) fn scan(
    mut text: &str,
    mut param: impl FnMut(&str, Option<&str>) -> Result<usize, String>,
) -> Result<Vec<Piece>, String> {
    let mut pieces = Vec::new();
    while let Some((before, rest)) = text.split_once('<') {
        let (inside, after) = rest.split_once('>').ok_or("a `<` has no `>` to close it")?;
        let (name, regex) = inside
            .split_once(':')
            .map_or((inside, None), |(name, regex)| (name, Some(regex)));
        if name.is_empty()
            || !name
                .chars()
                .all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'))
        {
            return Err(format!(
                "`<{inside}>` is neither `<name>` nor `<name:regex>`"
            ));
        }
        pieces.extend([
            Piece::Text(before.to_owned()),
            Piece::Param(param(name, regex)?),
        ]);
        text = after;
    }
    pieces.push(Piece::Text(text.to_owned()));
    pieces.retain(|piece| !matches!(piece, Piece::Text(text) if text.is_empty()));
    Ok(pieces)
}

pub(super) fn declare(
    params: &mut Vec<Param>,
    name: &str,
    regex: Option<&str>,
    defaults: &Map<String, Value>,
) -> Result<usize, String> {
    if params.iter().any(|param| param.name == name) {
        return Err(format!("the parameter `{name}` appears twice"));
    }
    // Checked alone, so that the message shows what the user wrote and `)(` cannot leave its group.
    if let Some(Err(error)) = regex.map(|regex| regex_syntax::parse(regex).map_err(Box::new)) {
        return Err(format!(
            "the parameter `{name}` has a bad regular expression: {error}"
        ));
    }
    params.push(Param {
        name: name.to_owned(),
        regex: regex.unwrap_or("[^/]+").to_owned(),
        group: format!("yiron{}", params.len()),
        default: defaults
            .get(name)
            .map(|value| text_of(value).unwrap_or_default()),
        is_in_route: false,
    });
    Ok(params.len() - 1)
}

/// The host and the segments of a pattern.
pub(super) fn split(pieces: Vec<Piece>, pattern: &str) -> (Option<Vec<Piece>>, Vec<Vec<Piece>>) {
    let mut segments = vec![Vec::new()];
    for piece in pieces {
        let Piece::Text(text) = piece else {
            segments
                .last_mut()
                .into_iter()
                .for_each(|last| last.push(piece.clone()));
            continue;
        };
        for (index, part) in text.split('/').enumerate() {
            segments.extend((index > 0).then(Vec::new));
            if let Some(last) = segments.last_mut().filter(|_| !part.is_empty()) {
                last.push(Piece::Text(part.to_owned()));
            }
        }
    }
    let start = ["http://", "https://", "//"]
        .into_iter()
        .find(|start| pattern.starts_with(start));
    let host = start.map(|start| {
        let name = segments
            .drain(..3)
            .skip(2)
            .flatten()
            .map(|piece| match piece {
                Piece::Text(text) => Piece::Text(text.to_ascii_lowercase()),
                param => param,
            });
        std::iter::once(Piece::Text(start.to_owned()))
            .chain(name)
            .collect()
    });
    segments.retain(|segment| !segment.is_empty());
    (host, segments)
}

pub(super) fn expression(pieces: &[Piece], params: &[Param]) -> String {
    let part = |piece: &Piece| match piece {
        Piece::Text(text) => regex::escape(text),
        Piece::Param(at) => {
            let Param {
                group,
                regex,
                default,
                ..
            } = &params[*at];
            format!(
                "(?P<{group}>{regex}){}",
                if default.is_some() { "?" } else { "" }
            )
        }
    };
    pieces.iter().map(part).collect()
}

pub(super) fn write<'p>(
    pieces: &'p [Piece],
    value: impl Fn(usize) -> Option<&'p str>,
) -> Option<String> {
    let mut written = String::with_capacity(40);
    for piece in pieces {
        written.push_str(match piece {
            Piece::Text(text) => text,
            Piece::Param(at) => value(*at)?,
        });
    }
    Some(written)
}

pub(super) fn texts<'p>(pieces: impl IntoIterator<Item = &'p Piece>) -> Vec<&'p str> {
    let text = |piece: &'p Piece| match piece {
        Piece::Text(text) => Some(text.as_str()),
        Piece::Param(_) => None,
    };
    pieces.into_iter().filter_map(text).collect()
}
