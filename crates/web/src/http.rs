//! The HTTP types that requests and responses are made of.

pub use actix_web::http::header::{self, HeaderMap, HeaderName, HeaderValue};
pub use actix_web::http::{Method, StatusCode, Uri};
pub use actix_web::web::Bytes;
pub use cookie::{Cookie, SameSite, time};
pub(crate) use yiron_core::__private::matches_wildcard;
use yiron_core::check::{Mistake, Origin};
use yiron_core::{Error, Result};

pub(crate) const METHODS: [&str; 7] = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];

/// Reads a method's name from config, in any case.
pub(crate) fn method(name: &str, at: &Origin) -> Result<Method, Mistake> {
    let upper = name.to_ascii_uppercase();
    let method = upper
        .parse()
        .ok()
        .filter(|_| METHODS.contains(&upper.as_str()));
    method.ok_or_else(|| {
        Mistake::new(at, format!("`{name}` is not an HTTP method")).suggest_or_list(name, METHODS)
    })
}

/// Refuses a line break or any other control character, so that text cannot add a header.
pub(crate) fn header_pair(name: &str, value: &str) -> Result<(HeaderName, HeaderValue)> {
    let name = HeaderName::try_from(name)
        .map_err(|_| Error::internal(format!("{name:?} is not a header's name")))?;
    let value = HeaderValue::try_from(value).map_err(|_| {
        Error::internal(format!(
            "the value of the header `{name}` has a control character"
        ))
    })?;
    Ok((name, value))
}
