//! Matches a path against a pattern.
//!
//! Most patterns are matched a segment at a time, with fixed text compared directly and regular
//! expressions shared between rules. One expression for each rule would not stay in the CPU's cache.

use std::collections::HashMap;
use std::sync::Arc;

use compact_str::CompactString;
use parking_lot::Mutex;
use regex::Regex;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::syntax::{Param, Piece, expression};
use crate::url::encoding::restore_slashes;

/// The compiled expressions of an application, by their source.
#[derive(Default)]
pub(in crate::url) struct Regexes(Mutex<HashMap<String, Arc<Regex>>>);

impl Regexes {
    /// The expression that matches a whole text.
    pub(super) fn get(&self, source: &str) -> Result<Arc<Regex>, String> {
        let mut compiled = self.0.lock();
        if let Some(regex) = compiled.get(source) {
            return Ok(regex.clone());
        }
        let regex =
            Arc::new(Regex::new(&format!("^{source}$")).map_err(|error| error.to_string())?);
        compiled.insert(source.to_owned(), regex.clone());
        Ok(regex)
    }
}

pub(super) struct Matcher {
    shape: Shape,
    param_count: usize,
}

enum Shape {
    Segments(Vec<Segment>),
    /// For a pattern with a default or a parameter that can hold a slash: the fixed segments at its
    /// start, and an expression for the rest. Both have a slash before each segment.
    Rest(String, Groups),
    /// For a pattern with a host: one expression for that and the path.
    WithHost(Groups),
}

enum Segment {
    Text(String),
    /// One parameter, by its position. Finding no groups is quicker.
    Whole(Arc<Regex>, usize),
    Groups(Groups),
}

/// An expression, with the position of each of its parameters and the number of that one's group.
struct Groups(Arc<Regex>, Vec<(usize, usize)>);

type Values = Vec<Option<CompactString>>;

fn set(values: &mut Values, at: usize, text: &str) {
    values.resize(values.len().max(at + 1), None);
    values[at] = (!text.is_empty()).then(|| restore_slashes(text).into());
}

impl Groups {
    fn new(source: &str, params: &[Param], regexes: &Regexes) -> Result<Self, String> {
        let regex = regexes.get(source)?;
        let number = |param: &Param| {
            regex
                .capture_names()
                .position(|name| name == Some(&param.group))
        };
        let groups = params
            .iter()
            .enumerate()
            .filter_map(|(at, param)| Some((at, number(param)?)))
            .collect();
        Ok(Self(regex, groups))
    }

    fn read(&self, text: &str, values: &mut Values) -> Option<()> {
        let captures = self.0.captures(text)?;
        for &(at, group) in &self.1 {
            set(values, at, captures.get(group).map_or("", |it| it.as_str()));
        }
        Some(())
    }
}

impl Matcher {
    pub(super) fn new(
        host: Option<&[Piece]>,
        segments: &[Vec<Piece>],
        params: &[Param],
        regexes: &Regexes,
    ) -> Result<Self, String> {
        let is_plain = |param: &Param| {
            param.default.is_none()
                && regex_syntax::parse(&param.regex).is_ok_and(|it| !has_slash(&it))
        };
        let shape = if host.is_none() && params.iter().all(is_plain) {
            let segment = |pieces: &Vec<Piece>| match pieces.as_slice() {
                [Piece::Text(text)] => Ok(Segment::Text(text.clone())),
                [Piece::Param(at)] => Ok(Segment::Whole(
                    regexes.get(&expression(pieces, params))?,
                    *at,
                )),
                pieces => {
                    Groups::new(&expression(pieces, params), params, regexes).map(Segment::Groups)
                }
            };
            Shape::Segments(segments.iter().map(segment).collect::<Result<_, _>>()?)
        } else {
            let mut source = host.map_or_else(String::new, |host| expression(host, params));
            if source.starts_with("//") {
                source.insert_str(0, "[a-z]+:");
            }
            let fixed = segments.iter().map_while(|pieces| match pieces.as_slice() {
                [Piece::Text(text)] if host.is_none() => Some(format!("/{text}")),
                _ => None,
            });
            let fixed: Vec<String> = fixed.collect();
            for segment in &segments[fixed.len()..] {
                source += &match segment.as_slice() {
                    [Piece::Param(at)] if params[*at].default.is_some() => {
                        format!("(?:/(?P<{}>{}))?", params[*at].group, params[*at].regex)
                    }
                    pieces => format!("/{}", expression(pieces, params)),
                };
            }
            let groups = Groups::new(&source, params, regexes)?;
            if host.is_some() {
                Shape::WithHost(groups)
            } else {
                Shape::Rest(fixed.concat(), groups)
            }
        };
        Ok(Self {
            shape,
            param_count: params.len(),
        })
    }

    /// The value of each parameter in a decoded path.
    pub(super) fn read(&self, host_info: &str, path: &str) -> Option<Values> {
        let mut values = Values::new();
        let slash = if path.is_empty() { "" } else { "/" };
        match &self.shape {
            Shape::Segments(segments) => {
                let count = slash.len() + path.bytes().filter(|byte| *byte == b'/').count();
                if count != segments.len() {
                    return None;
                }
                let mut rest = path;
                for segment in segments {
                    let end = rest.bytes().position(|byte| byte == b'/');
                    let part;
                    (part, rest) = end.map_or((rest, ""), |end| (&rest[..end], &rest[end + 1..]));
                    match segment {
                        Segment::Text(text) => (text == part).then_some(())?,
                        Segment::Whole(regex, at) => {
                            regex.is_match(part).then(|| set(&mut values, *at, part))?
                        }
                        Segment::Groups(groups) => groups.read(part, &mut values)?,
                    }
                }
            }
            Shape::Rest(fixed, groups) => {
                groups.read([slash, path].concat().strip_prefix(fixed)?, &mut values)?
            }
            Shape::WithHost(groups) => groups.read(
                &(host_info.to_ascii_lowercase() + slash + path),
                &mut values,
            )?,
        }
        values.resize(self.param_count, None);
        Some(values)
    }
}

/// Whether an expression can match a slash.
fn has_slash(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&b'/'),
        HirKind::Class(Class::Unicode(class)) => class
            .iter()
            .any(|range| (range.start()..=range.end()).contains(&'/')),
        HirKind::Class(Class::Bytes(class)) => class
            .iter()
            .any(|range| (range.start()..=range.end()).contains(&b'/')),
        other => other.subs().iter().any(has_slash),
    }
}
