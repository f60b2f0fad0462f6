//! Lets browsers keep a page, and answers 304 while it has not changed.

use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use async_trait::async_trait;
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use sha1::{Digest, Sha1};
use yiron_core::__private::Component;
use yiron_core::Result;

use super::ActionFilter;
use crate::Context;
use crate::http::{Method, StatusCode};
use crate::response::Response;

const CACHE_CONTROL: &str = "public, max-age=3600";

/// HTTP dates end with the year 9999.
const LAST_SECOND: u64 = 253_402_300_799;

/// Tells [`HttpCache`] what state a page is in. Either answer is enough.
#[async_trait]
pub trait HttpCacheSource: Send + Sync + 'static {
    /// When the page last changed.
    async fn last_modified(&self, _cx: &Context) -> Result<Option<SystemTime>> {
        Ok(None)
    }

    /// Any text that changes whenever the page does.
    async fn etag_seed(&self, _cx: &Context) -> Result<Option<String>> {
        Ok(None)
    }
}

/// Sends `ETag`, `Last-Modified` and `Cache-Control`, and skips the action if the visitor is current.
///
/// Without a source, the action runs and the tag is made from its content.
#[derive(Component)]
#[component(implements(ActionFilter))]
#[must_use]
pub struct HttpCache {
    source: Option<Arc<dyn HttpCacheSource>>,
    #[config(default)]
    weak_etag: bool,
    #[config(default = Some(CACHE_CONTROL.to_owned()))]
    cache_control_header: Option<String>,
}

impl HttpCache {
    /// A filter that asks `source`.
    pub fn new(source: impl HttpCacheSource) -> Self {
        Self {
            source: Some(Arc::new(source)),
            ..Self::by_content()
        }
    }

    /// A filter that makes the tag from what the action gives.
    pub fn by_content() -> Self {
        Self {
            source: None,
            weak_etag: false,
            cache_control_header: Some(CACHE_CONTROL.to_owned()),
        }
    }

    /// Sends weak tags, which promise the same meaning and not the same bytes.
    pub fn weak_etag(mut self) -> Self {
        self.weak_etag = true;
        self
    }

    /// Sets `Cache-Control`, or leaves it out.
    pub fn cache_control_header(mut self, value: Option<&str>) -> Self {
        self.cache_control_header = value.map(str::to_owned);
        self
    }
}

fn seconds(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH)
        .map_or(0, |it| it.as_secs().min(LAST_SECOND))
}

fn is_read(cx: &Context) -> bool {
    matches!(*cx.request().method(), Method::GET | Method::HEAD)
}

#[async_trait]
impl ActionFilter for HttpCache {
    async fn before_action(&self, cx: &Context, _: &str) -> Result<Option<Response>> {
        let Some(source) = self.source.as_ref().filter(|_| is_read(cx)) else {
            return Ok(None);
        };
        let (modified, seed) = (
            source.last_modified(cx).await?.map(seconds),
            source.etag_seed(cx).await?,
        );
        self.compare(
            cx,
            modified,
            seed.as_ref().map(String::as_bytes),
            self.cache_control_header.as_deref(),
        )
    }

    async fn after_action(&self, cx: &Context, _: &str, response: &mut Response) -> Result<()> {
        if self.source.is_some() || !is_read(cx) || response.status() != StatusCode::OK {
            return Ok(());
        }
        let data = response
            .data_mut()
            .map(|data| format!("{:?} {data}", cx.format()).into());
        // By now it is known whether the page is one visitor's, which no proxy may keep.
        let control = self
            .cache_control_header
            .as_deref()
            .filter(|_| !cx.state(|state| state.is_personal));
        if let Some(unchanged) = self.compare(
            cx,
            None,
            data.as_ref().or(response.content()).map(|it| &it[..]),
            control,
        )? {
            *response = unchanged;
        }
        Ok(())
    }
}

impl HttpCache {
    /// Sets the headers, and gives a 304 if the visitor has this state already.
    fn compare(
        &self,
        cx: &Context,
        modified: Option<u64>,
        seed: Option<&[u8]>,
        control: Option<&str>,
    ) -> Result<Option<Response>> {
        let (request, tag) = (
            cx.request(),
            seed.map(|seed| format!("\"{}\"", STANDARD_NO_PAD.encode(Sha1::digest(seed)))),
        );
        if modified.is_none() && tag.is_none() {
            return Ok(None);
        }
        let known = request.header_list("if-none-match");
        let is_current = if known.is_empty() {
            let since = request
                .header("if-modified-since")
                .and_then(|date| httpdate::parse_http_date(date).ok());
            modified
                .zip(since)
                .is_some_and(|(modified, since)| modified <= seconds(since))
        } else {
            known
                .split(',')
                .map(str::trim)
                .any(|it| it == "*" || Some(it.strip_prefix("W/").unwrap_or(it)) == tag.as_deref())
        };

        if let Some(value) = control {
            cx.add_header("cache-control", value)?;
        }
        if let Some(modified) = modified.filter(|_| !is_current || tag.is_none()) {
            cx.add_header(
                "last-modified",
                &httpdate::fmt_http_date(UNIX_EPOCH + std::time::Duration::from_secs(modified)),
            )?;
        }
        if let Some(tag) = tag {
            cx.add_header(
                "etag",
                &[if self.weak_etag { "W/" } else { "" }, &tag].concat(),
            )?;
        }
        Ok(is_current.then(|| Response::default().with_status(StatusCode::NOT_MODIFIED)))
    }
}
