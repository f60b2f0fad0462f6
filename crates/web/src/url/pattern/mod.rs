//! The rule that matches a pattern such as `post/<id:\d+>`.

mod matcher;
pub(crate) mod start;
mod syntax;

use std::sync::Arc;

use compact_str::CompactString;
use regex::Regex;
use serde_json::{Map, Value};

use self::matcher::Matcher;
use self::matcher::Regexes;
use self::syntax::{Param, Piece, declare, expression, scan, split, texts, write};
use super::encoding::{decode_path, encode, encode_literal, encode_unsafe, text_of};
use super::{Link, Route, UrlRequest};
use crate::http::Method;

pub(super) struct PatternRule {
    /// The scheme and host, for a pattern that has them.
    host: Option<Vec<Piece>>,
    segments: Vec<Vec<Piece>>,
    params: Vec<Param>,
    matcher: Matcher,
    route: Vec<Piece>,
    /// Reads the parameters out of a route that has some.
    route_regex: Option<Arc<Regex>>,
    defaults: Map<String, Value>,
    verbs: Vec<Method>,
    encode_params: bool,
}

/// The ways of writing a path, from the shortest to the most explicit.
#[derive(Clone, Copy)]
struct Style {
    omit_defaults: bool,
    plain_slashes: bool,
}

impl PatternRule {
    /// Fails with the key that is wrong and the reason.
    pub(super) fn new(
        pattern: &str,
        route: &str,
        defaults: Map<String, Value>,
        verbs: Vec<Method>,
        encode_params: bool,
        regexes: &Regexes,
    ) -> Result<Self, (&'static str, String)> {
        let mut params = Vec::new();
        let pieces = scan(pattern, |name, regex| {
            declare(&mut params, name, regex, &defaults)
        });
        let (host, segments) = split(pieces.map_err(|why| ("pattern", why))?, pattern);
        let route = scan(route.trim_matches('/'), |name, _| {
            let position = params.iter().position(|param| param.name == name);
            let position =
                position.ok_or_else(|| format!("the pattern has no parameter `{name}`"))?;
            params[position].is_in_route = true;
            Ok(position)
        });
        let route = route.map_err(|why| ("route", why))?;

        let has_params = params.iter().any(|param| param.is_in_route);
        Ok(Self {
            matcher: Matcher::new(host.as_deref(), &segments, &params, regexes)
                .map_err(|why| ("pattern", why))?,
            route_regex: has_params
                .then(|| regexes.get(&expression(&route, &params)))
                .transpose()
                .map_err(|why| ("route", why))?,
            host,
            segments,
            params,
            route,
            defaults,
            verbs,
            encode_params,
        })
    }

    /// The route, unless it has parameters.
    pub(super) fn fixed_route(&self) -> Option<&str> {
        self.route_regex
            .is_none()
            .then(|| self.route_texts().first().copied().unwrap_or_default())
    }

    /// Text that every path of this rule contains.
    pub(super) fn path_texts(&self) -> Vec<&str> {
        texts(self.segments.iter().flatten())
    }

    /// Text that every route of this rule contains.
    pub(super) fn route_texts(&self) -> Vec<&str> {
        texts(&self.route)
    }

    pub(super) fn parse(&self, request: &UrlRequest) -> Option<Route<'static>> {
        let allows = |verb: &Method| {
            verb == request.method || (verb == Method::GET && request.method == Method::HEAD)
        };
        if !self.verbs.is_empty() && !self.verbs.iter().any(allows) {
            return None;
        }
        let values = self.matcher.read(request.host_info, request.path)?;
        let mut route = Route::new(write(&self.route, |at| {
            values[at].as_deref().or(self.params[at].default.as_deref())
        })?);
        for (param, value) in self
            .params
            .iter()
            .zip(values)
            .filter(|(param, _)| !param.is_in_route)
        {
            let value = value
                .map(|it| Value::String(it.into()))
                .or_else(|| self.defaults.get(&param.name).cloned());
            route
                .params
                .insert(param.name.clone(), value.unwrap_or_else(|| "".into()));
        }
        for (name, value) in self.constants() {
            route.params.insert(name.clone(), value.clone());
        }
        Some(route)
    }

    /// The defaults that are not in the pattern: the rule always sets them.
    fn constants(&self) -> impl Iterator<Item = (&String, &Value)> {
        self.defaults
            .iter()
            .filter(|(name, _)| self.params.iter().all(|param| param.name != **name))
    }

    pub(super) fn create(&self, route: &Route) -> Option<Link> {
        let in_route = match &self.route_regex {
            Some(regex) => Some(regex.captures(&route.path)?),
            None if self.fixed_route() == Some(&route.path) => None,
            None => return None,
        };
        let given = |name: &str| route.text(name).unwrap_or_default();
        if !self.constants().all(|(name, value)| {
            text_of(value).map_or_else(
                || route.params.get(name) == Some(value),
                |text| text == given(name),
            )
        }) {
            return None;
        }
        let value = |param: &Param| match &in_route {
            Some(captures) if param.is_in_route => Some(
                captures
                    .name(&param.group)
                    .map_or("", |it| it.as_str())
                    .to_owned(),
            ),
            _ => route.text(&param.name).or_else(|| {
                let is_absent = route.params.get(&param.name).is_none_or(Value::is_null);
                param
                    .default
                    .clone()
                    .filter(|default| default.is_empty() && is_absent)
            }),
        };
        let values: Vec<String> = self.params.iter().map(value).collect::<Option<_>>()?;

        let styles = [(true, false), (false, false), (true, true), (false, true)];
        let count = if values.iter().any(|value| value.contains('/')) {
            4
        } else {
            2
        };
        let mut styles = styles[..count]
            .iter()
            .map(|&(omit_defaults, plain_slashes)| Style {
                omit_defaults,
                plain_slashes,
            });
        let link = styles.find_map(|style| self.link(&values, style))?;
        let used = self
            .params
            .iter()
            .filter(|param| !param.is_in_route)
            .map(|param| &param.name);
        Some(link.using(used.chain(self.constants().map(|(name, _)| name))))
    }

    /// Writes the path and reads it back, so that a URL which would parse differently is never made.
    fn link(&self, values: &[String], style: Style) -> Option<Link> {
        let is_omitted = |at: usize| {
            style.omit_defaults && self.params[at].default.as_ref() == Some(&values[at])
        };
        let host = match &self.host {
            Some(host) => Some(write(host, |at| {
                let is_host_name = values[at]
                    .bytes()
                    .all(|c| c.is_ascii_alphanumeric() || b"-._".contains(&c));
                is_host_name.then_some(values[at].as_str())
            })?),
            None => None,
        };
        let mut segments = Vec::new();
        for pieces in &self.segments {
            let segment: String = pieces
                .iter()
                .map(|piece| match piece {
                    Piece::Text(text) => encode_literal(text),
                    Piece::Param(at) if is_omitted(*at) => String::new(),
                    Piece::Param(at) if !self.encode_params => encode_unsafe(&values[*at]),
                    Piece::Param(at) if style.plain_slashes || self.params[*at].is_in_route => {
                        encode(&values[*at]).replace("%2F", "/")
                    }
                    Piece::Param(at) => encode(&values[*at]),
                })
                .collect();
            segments.extend(Some(segment).filter(|segment| !segment.is_empty()));
        }
        let path = segments.join("/");
        // Browsers resolve dot segments away, and read a second leading slash as the start of a host.
        if path.starts_with('/') || path.split('/').any(|segment| matches!(segment, "." | "..")) {
            return None;
        }
        if !values.is_empty() {
            let host_info = host.as_deref().unwrap_or_default();
            let scheme = if host_info.starts_with("//") {
                "http:"
            } else {
                ""
            };
            let read = self
                .matcher
                .read(&format!("{scheme}{host_info}"), &decode_path(&path)?)?;
            let is_same = |((param, read), value): ((&Param, Option<CompactString>), &String)| {
                read.as_deref()
                    .or(param.default.as_deref())
                    .unwrap_or_default()
                    == value
            };
            if self.encode_params && !self.params.iter().zip(read).zip(values).all(is_same) {
                return None;
            }
        }
        Some(Link {
            host,
            path,
            used: Vec::new(),
        })
    }
}
