//! What a URL rule of any class sees and answers.

use async_trait::async_trait;
use yiron_core::Result;

use super::Route;
use super::encoding::{push_encoded, restore_slashes};
use crate::http::Method;

/// A rule of the URL manager.
///
/// The manager deals with the base URL, the suffix, the normalizer and the query string, so a rule
/// only deals in path segments. Parsing may query a database; creating cannot, as templates call it.
#[async_trait]
pub trait UrlRule: Send + Sync + 'static {
    /// What the request stands for, or `None` to leave it to the next rule.
    async fn parse(&self, request: &UrlRequest<'_>) -> Result<Option<Parsed>>;

    /// The path of `route`, or `None` to leave it to the next rule.
    fn create(&self, route: &Route<'_>) -> Option<Link>;
}

/// The part of a request that rules see.
#[derive(Debug)]
pub struct UrlRequest<'a> {
    pub(super) method: &'a Method,
    pub(super) host_info: &'a str,
    pub(super) path: &'a str,
}

impl UrlRequest<'_> {
    /// The HTTP method.
    pub fn method(&self) -> &Method {
        self.method
    }

    /// The scheme and host, such as `https://example.com`.
    pub fn host_info(&self) -> &str {
        self.host_info
    }

    /// The decoded segments of the path. None for the home page.
    pub fn segments(&self) -> Vec<String> {
        let segments = self.path.split('/').filter(|_| !self.path.is_empty());
        segments
            .map(|it| restore_slashes(it).into_owned())
            .collect()
    }
}

/// What a rule made of a request.
#[derive(Debug)]
#[non_exhaustive]
pub enum Parsed {
    /// Run this route. Its parameters win over the query string's.
    Route(Route<'static>),
    /// The page has moved here for good. The query string is kept.
    Moved(Link),
}

/// The path that a rule made.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Link {
    pub(super) host: Option<String>,
    /// Encoded, without a leading slash.
    pub(super) path: String,
    pub(super) used: Vec<String>,
}

impl Link {
    /// The path with these segments, each of which is encoded.
    pub fn new<S: AsRef<str>>(segments: impl IntoIterator<Item = S>) -> Self {
        let mut path = String::with_capacity(64);
        for (at, segment) in segments.into_iter().enumerate() {
            path.push_str(if at == 0 { "" } else { "/" });
            push_encoded(&mut path, segment.as_ref());
        }
        Self {
            path,
            ..Self::default()
        }
    }

    /// Names the parameters that the path stands for. The others go to the query string.
    pub fn using<S: Into<String>>(mut self, params: impl IntoIterator<Item = S>) -> Self {
        self.used.extend(params.into_iter().map(Into::into));
        self
    }
}
