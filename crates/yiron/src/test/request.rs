//! A request that a test is putting together.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::pin::Pin;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use yiron_web::http::{Bytes, HeaderName, HeaderValue, Method, Uri};

use super::{Client, TestResponse};
use crate::{Error, Result};

const BOUNDARY: &str = "yiron-test-5c1f0e7a9b3d4862";

/// A request of a [`Client`]. Awaiting it sends it; redirects are not followed.
#[must_use = "a request is sent when it is awaited"]
pub struct TestRequest<'a> {
    client: &'a Client,
    method: Method,
    url: String,
    headers: Vec<(String, String)>,
    peer: IpAddr,
    fields: Vec<(String, String)>,
    files: Vec<(String, String, Bytes)>,
    body: Bytes,
    adds_csrf: bool,
}

impl<'a> TestRequest<'a> {
    pub(super) fn new(client: &'a Client, method: Method, url: &str) -> Self {
        Self {
            client,
            method,
            url: url.to_owned(),
            headers: Vec::new(),
            peer: Ipv4Addr::LOCALHOST.into(),
            fields: Vec::new(),
            files: Vec::new(),
            body: Bytes::new(),
            adds_csrf: true,
        }
    }

    /// Adds a header.
    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers
            .push((name.to_ascii_lowercase(), value.to_owned()));
        self
    }

    /// Sets the address that the request seems to come from.
    pub fn peer(mut self, address: IpAddr) -> Self {
        self.peer = address;
        self
    }

    /// Adds form fields, named as in a page: `("Post[title]", "Hello")`.
    pub fn form<'f>(mut self, fields: impl IntoIterator<Item = (&'f str, &'f str)>) -> Self {
        self.fields.extend(
            fields
                .into_iter()
                .map(|(name, value)| (name.to_owned(), value.to_owned())),
        );
        self
    }

    /// Adds a file, which makes the form multipart.
    pub fn file(mut self, field: &str, name: &str, content: impl Into<Bytes>) -> Self {
        self.files
            .push((field.to_owned(), name.to_owned(), content.into()));
        self
    }

    /// Sends no CSRF token. Otherwise a request that needs one and names none gets a valid one.
    pub fn without_csrf(mut self) -> Self {
        self.adds_csrf = false;
        self
    }

    /// Sets a JSON body.
    pub fn json(self, value: &serde_json::Value) -> Self {
        self.body("application/json", value.to_string())
    }

    /// Sets any body.
    pub fn body(mut self, content_type: &str, content: impl Into<Bytes>) -> Self {
        self.body = content.into();
        self.header("content-type", content_type)
    }

    fn with_form_as_body(self) -> Self {
        if !self.files.is_empty() {
            let quoted = |text: &str| {
                text.replace('\\', "\\\\")
                    .replace('"', "%22")
                    .replace(['\r', '\n'], " ")
            };
            let fields = self
                .fields
                .iter()
                .map(|(field, value)| (field, String::new(), value.as_bytes()));
            let files = self.files.iter().map(|(field, name, content)| {
                (
                    field,
                    format!("; filename=\"{}\"", quoted(name)),
                    &content[..],
                )
            });
            let mut body = Vec::new();
            for (field, file_name, content) in fields.chain(files) {
                let head = format!(
                    "--{BOUNDARY}\r\nContent-Disposition: form-data; name=\"{}\"{file_name}\r\n\r\n",
                    quoted(field)
                );
                body.extend([head.as_bytes(), content, b"\r\n"].concat());
            }
            body.extend(format!("--{BOUNDARY}--\r\n").bytes());
            self.body(&format!("multipart/form-data; boundary={BOUNDARY}"), body)
        } else if !self.fields.is_empty() {
            let encode = |text| utf8_percent_encode(text, NON_ALPHANUMERIC);
            let pairs: Vec<_> = self
                .fields
                .iter()
                .map(|(name, value)| format!("{}={}", encode(name), encode(value)))
                .collect();
            self.body("application/x-www-form-urlencoded", pairs.join("&"))
        } else {
            self
        }
    }

    fn with_csrf(self) -> Result<Self> {
        if !self.adds_csrf || self.method.is_safe() {
            return Ok(self);
        }
        let (field, [(header, token), (cookie, signed)]) = self.client.site.csrf_pass()?;
        let has_own = self.fields.iter().any(|(name, _)| name == field)
            || self
                .headers
                .iter()
                .any(|(name, _)| name.eq_ignore_ascii_case(header));
        Ok(if has_own {
            self
        } else {
            self.header(header, &token)
                .header("cookie", &format!("{cookie}={signed}"))
        })
    }

    async fn send(self) -> Result<TestResponse> {
        let Self {
            client,
            method,
            url,
            mut headers,
            peer,
            body,
            ..
        } = self.with_csrf()?.with_form_as_body();
        let uri: Uri = url.parse()?;
        if headers.iter().all(|(name, _)| name != "host") {
            headers.push((
                "host".to_owned(),
                uri.authority()
                    .map_or("localhost", |host| host.as_str())
                    .to_owned(),
            ));
        }
        headers.extend(
            client
                .cookies_for(uri.path())
                .map(|cookies| ("cookie".to_owned(), cookies)),
        );

        let mut request = actix_web::test::TestRequest::with_uri(&url)
            .method(method)
            .peer_addr(SocketAddr::new(peer, 49152));
        for (name, value) in headers {
            request =
                request.append_header((HeaderName::try_from(name)?, HeaderValue::try_from(value)?));
        }
        if uri.scheme_str() == Some("https") {
            request = request.app_data(yiron_web::__private::OverTls);
        }
        let (request, payload) = request.set_payload(body).to_http_parts();
        let (head, body) = client.site.handle(request, payload).await.into_parts();
        let body = actix_web::body::to_bytes(body)
            .await
            .map_err(|error| Error::internal(error.to_string()))?;
        client.keep_cookies(head.headers());
        Ok(TestResponse {
            status: head.status().as_u16(),
            headers: head.headers().clone(),
            body,
        })
    }
}

impl<'a> IntoFuture for TestRequest<'a> {
    type Output = Result<TestResponse>;
    type IntoFuture = Pin<Box<dyn Future<Output = Self::Output> + 'a>>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(self.send())
    }
}
