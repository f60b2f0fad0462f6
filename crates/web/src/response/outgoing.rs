//! One response.

use std::fmt;
use std::io::ErrorKind;
use std::path::Path;

use actix_files::NamedFile;
use actix_web::http::header::{
    Charset, ContentDisposition, DispositionParam, DispositionType, ExtendedValue,
};
use futures_util::stream::BoxStream;
use futures_util::{Stream, StreamExt};
use serde::Serialize;
use serde_json::Value;
use yiron_core::{Error, Result};

use super::headers::{HTML, TEXT, roomy};
use crate::http::{Bytes, HeaderMap, HeaderValue, StatusCode, header, header_pair};

/// A status, headers, and content or the data to make it from. The default is an empty 200.
#[derive(Default)]
#[must_use]
pub struct Response {
    pub(crate) status: StatusCode,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Body,
}

pub(crate) enum Body {
    Content(Bytes),
    /// With the format that the action chose, if it did.
    Data(Value, Option<String>),
    File(Box<NamedFile>),
    Stream(BoxStream<'static, Result<Bytes>>),
}

impl Default for Body {
    fn default() -> Self {
        Self::Content(Bytes::new())
    }
}

impl Response {
    /// A page. `markup` is sent as it is, so it must not hold a user's text unescaped.
    pub fn html(markup: impl Into<String>) -> Self {
        Self::typed(&HTML, markup.into())
    }

    /// Plain text.
    pub fn text(text: impl Into<String>) -> Self {
        Self::typed(&TEXT, text.into())
    }

    /// Bytes without a `Content-Type`.
    pub fn raw(content: impl Into<Bytes>) -> Self {
        Self::of(Body::Content(content.into()))
    }

    /// Data, sent in the request's format. An action can also just return the data.
    pub fn data(data: impl Serialize) -> Result<Self> {
        Ok(Self::of(Body::Data(serde_json::to_value(data)?, None)))
    }

    /// Data, sent by the formatter `format` whatever the request's format is.
    pub fn formatted(format: &str, data: impl Serialize) -> Result<Self> {
        Ok(Self::of(Body::Data(
            serde_json::to_value(data)?,
            Some(format.to_owned()),
        )))
    }

    /// A file, with ranges and conditional requests. A missing one is a 404.
    pub fn file(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::of(Body::File(Box::new(
            open(path.as_ref())?.disable_content_disposition(),
        ))))
    }

    /// A file that the browser saves as `name`.
    pub fn download(path: impl AsRef<Path>, name: &str) -> Result<Self> {
        let name = name.replace(char::is_control, "").replace(['/', '\\'], "_");
        let mut parameters = vec![DispositionParam::Filename(
            name.replace(|c: char| !c.is_ascii(), "_"),
        )];
        if !name.is_ascii() {
            let charset = Charset::Ext("UTF-8".to_owned());
            parameters.push(DispositionParam::FilenameExt(ExtendedValue {
                charset,
                language_tag: None,
                value: name.into(),
            }));
        }
        let disposition = ContentDisposition {
            disposition: DispositionType::Attachment,
            parameters,
        };
        Ok(Self::of(Body::File(Box::new(
            open(path.as_ref())?.set_content_disposition(disposition),
        ))))
    }

    /// Content that is sent as it is made. An error is logged and cuts the connection.
    pub fn stream<B: Into<Bytes>>(chunks: impl Stream<Item = Result<B>> + Send + 'static) -> Self {
        Self::of(Body::Stream(
            chunks.map(|chunk| chunk.map(Into::into)).boxed(),
        ))
    }

    /// A 302 to any URL, on any site. For a URL that a visitor may have chosen, use
    /// [`Context::redirect`](crate::Context::redirect), which stays on this one.
    pub fn redirect_away(url: &str) -> Result<Self> {
        if url.contains(char::is_control) {
            return Err(Error::bad_request("The address to go to is not valid."));
        }
        let url =
            percent_encoding::utf8_percent_encode(url, percent_encoding::CONTROLS).to_string();
        Self::default()
            .with_status(StatusCode::FOUND)
            .with_header("location", &url.replace(' ', "%20"))
    }

    pub(crate) fn typed(content_type: &HeaderValue, content: impl Into<Bytes>) -> Self {
        let mut headers = roomy();
        headers.insert(header::CONTENT_TYPE, content_type.clone());
        Self {
            status: StatusCode::OK,
            headers,
            body: Body::Content(content.into()),
        }
    }

    /// Content with the type that a file of this name has.
    pub(crate) fn named(name: &str, content: Bytes) -> Self {
        let kind = actix_files::file_extension_to_mime(name.rsplit('.').next().unwrap_or(name));
        let charset = if kind.type_() == "text" {
            "; charset=utf-8"
        } else {
            ""
        };
        let mut response = Self::raw(content);
        if let Ok(kind) = HeaderValue::try_from(format!("{kind}{charset}")) {
            response.headers.insert(header::CONTENT_TYPE, kind);
        }
        response
    }

    fn of(body: Body) -> Self {
        Self {
            body,
            ..Self::default()
        }
    }

    /// Sets the status.
    pub fn with_status(mut self, status: StatusCode) -> Self {
        self.status = status;
        self
    }

    /// Sets a header. A value with a line break is an error.
    pub fn with_header(mut self, name: &str, value: &str) -> Result<Self> {
        let (name, value) = header_pair(name, value)?;
        self.headers.insert(name, value);
        Ok(self)
    }

    /// The status.
    pub fn status(&self) -> StatusCode {
        self.status
    }

    /// Changes the status.
    pub fn set_status(&mut self, status: StatusCode) {
        self.status = status;
    }

    /// The headers.
    pub fn headers(&self) -> &HeaderMap {
        &self.headers
    }

    /// The headers, to change.
    pub fn headers_mut(&mut self) -> &mut HeaderMap {
        &mut self.headers
    }

    /// The data, if it has some and has not been formatted yet.
    pub fn data_mut(&mut self) -> Option<&mut Value> {
        match &mut self.body {
            Body::Data(data, _) => Some(data),
            _ => None,
        }
    }

    /// The content, unless it is a file, a stream, or data that has not been formatted yet.
    pub fn content(&self) -> Option<&Bytes> {
        match &self.body {
            Body::Content(content) => Some(content),
            _ => None,
        }
    }

    /// Replaces whatever it would have sent.
    pub fn set_content(&mut self, content: impl Into<Bytes>) {
        self.body = Body::Content(content.into());
    }
}

fn open(path: &Path) -> Result<NamedFile> {
    match NamedFile::open(path) {
        Ok(file) if file.metadata().is_file() => Ok(file),
        Ok(_) => Err(Error::not_found()),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Err(Error::not_found().with_source(error))
        }
        Err(error) => Err(Error::from(error).context(format!("opening {}", path.display()))),
    }
}

impl fmt::Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Response({})", self.status)
    }
}
