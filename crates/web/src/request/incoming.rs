//! One request.

use std::fmt;
use std::net::IpAddr;
use std::sync::LazyLock;

use actix_web::HttpRequest;
use actix_web::dev::Payload;
use serde_json::{Map, Value};
use yiron_core::Result;
use yiron_core::model::{Posted, UploadedFile};

use super::body::Body;
use super::nested::{Nested, pairs};
use super::settings::RequestSettings;
use super::{Accepted, is_host};
use crate::http::{Bytes, Cookie, HeaderMap, HeaderName, Method, Uri, header};

/// A request, with its body read.
pub struct Request {
    method: Method,
    wire_method: Method,
    uri: Uri,
    headers: HeaderMap,
    client_ip: Option<IpAddr>,
    host_info: String,
    query: Map<String, Value>,
    body: Option<Box<Body>>,
    /// The path without the prefix of a language, if it has one.
    pub(crate) routed_path: Option<String>,
    /// The query parameters that hold secrets.
    pub(crate) hidden: parking_lot::Mutex<Vec<String>>,
}

impl Request {
    /// The request without its query and body, which can fail to be read.
    #[inline]
    pub(crate) fn head(request: &HttpRequest, settings: &RequestSettings) -> Self {
        let headers = request.headers();
        let peer = request.peer_addr().map(|peer| peer.ip().to_canonical());
        let forwarded = settings.proxies.read(peer, headers);
        let is_secure = forwarded.is_secure.unwrap_or_else(|| {
            request.app_config().secure()
                || request.app_data::<crate::__private::OverTls>().is_some()
        });

        let sent = headers
            .get(header::HOST)
            .and_then(|host| host.to_str().ok());
        let sent = sent
            .or_else(|| Some(request.uri().authority()?.as_str()))
            .filter(|host| is_host(host));
        let host = forwarded
            .host
            .as_deref()
            .or(sent)
            .unwrap_or_else(|| request.app_config().host());
        let mut host_info = [if is_secure { "https://" } else { "http://" }, host].concat();
        if let Some(port) = forwarded
            .port
            .filter(|port| *port != if is_secure { 443 } else { 80 })
            && without_port(host) == host
        {
            host_info = format!("{host_info}:{port}");
        }
        host_info.make_ascii_lowercase();

        Self {
            method: request.method().clone(),
            wire_method: request.method().clone(),
            uri: request.uri().clone(),
            headers: headers.clone(),
            client_ip: forwarded.ip.or(peer),
            host_info,
            query: Map::new(),
            body: None,
            routed_path: None,
            hidden: Default::default(),
        }
    }

    /// A GET of `uri` that came from nowhere, to ask what it would run.
    pub(crate) fn to(uri: Uri, default_host_info: Option<&str>) -> Self {
        let own = uri
            .scheme()
            .zip(uri.authority())
            .map(|(scheme, host)| format!("{scheme}://{host}"));
        Self {
            method: Method::GET,
            wire_method: Method::GET,
            headers: HeaderMap::new(),
            client_ip: None,
            host_info: own
                .as_deref()
                .or(default_host_info)
                .unwrap_or("http://localhost")
                .to_ascii_lowercase(),
            query: Map::new(),
            body: None,
            routed_path: None,
            hidden: Default::default(),
            uri,
        }
    }

    /// Whether [`read`](Self::read) has anything to do.
    pub(crate) fn has_input(&self) -> bool {
        !self.query_string().is_empty() || self.has_body()
    }

    fn has_body(&self) -> bool {
        !matches!(self.method, Method::GET | Method::HEAD)
    }

    fn read_body(&self) -> &Body {
        static EMPTY: LazyLock<Body> = LazyLock::new(Body::default);
        self.body.as_deref().unwrap_or_else(|| &EMPTY)
    }

    pub(crate) async fn read(
        &mut self,
        payload: Payload,
        settings: &RequestSettings,
    ) -> Result<()> {
        if !self.query_string().is_empty() {
            self.query = Nested::parse(self.query_string(), settings.limits)?.finish();
        }
        if self.has_body() {
            self.body = Some(Box::new(
                Box::pin(Body::read(&self.headers, payload, settings)).await?,
            ));
        }
        // Only a POST can pose as another method, and only as one that CSRF checks also cover.
        if self.method == Method::POST && !settings.method_param.is_empty() {
            let named = self
                .post()
                .get(&settings.method_param)
                .and_then(Value::as_str);
            let named = named
                .or_else(|| self.header("x-http-method-override"))
                .unwrap_or_default();
            let mut allowed = [Method::PUT, Method::PATCH, Method::DELETE].into_iter();
            self.method = allowed
                .find(|it| it.as_str().eq_ignore_ascii_case(named))
                .unwrap_or(Method::POST);
        }
        Ok(())
    }

    /// The method, after `_method` or `X-Http-Method-Override` on a POST.
    pub fn method(&self) -> &Method {
        &self.method
    }

    /// The method as it was sent.
    pub fn wire_method(&self) -> &Method {
        &self.wire_method
    }

    /// The path and query as they were sent.
    pub fn url(&self) -> &str {
        self.uri.path_and_query().map_or("/", |url| url.as_str())
    }

    /// The path as it was sent, still encoded.
    pub fn path(&self) -> &str {
        self.uri.path()
    }

    pub(crate) fn routed_path(&self) -> &str {
        self.routed_path.as_deref().unwrap_or(self.path())
    }

    /// The routed path, and the query with changes laid over it.
    pub(crate) fn with_query(&self, changes: Value) -> String {
        let query = crate::url::Route::overlaid(&self.query, changes).query(&self.hidden.lock());
        // With two slashes it would lead to another site.
        format!(
            "/{}{}{query}",
            self.routed_path().trim_start_matches(['/', '\\']),
            if query.is_empty() { "" } else { "?" }
        )
    }

    /// The query as it was sent, without its `?`.
    pub fn query_string(&self) -> &str {
        self.uri.query().unwrap_or_default()
    }

    /// The values of the query. Brackets nest, and every leaf is text.
    pub fn query_params(&self) -> &Map<String, Value> {
        &self.query
    }

    /// Every value that the query has for exactly this name, as in `t=1&t=2`.
    pub(crate) fn repeated(&self, name: &str) -> Vec<Value> {
        pairs(self.query_string())
            .flatten()
            .filter(|(key, _)| key == name)
            .map(|(_, value)| value.into())
            .collect()
    }

    /// The values and files of a form or a JSON body. An empty table for any other request.
    pub(crate) fn post(&self) -> &Posted {
        &self.read_body().posted
    }

    /// The body as it was sent. Empty for a multipart form.
    pub fn body(&self) -> &Bytes {
        &self.read_body().raw
    }

    /// The first file uploaded under `field`.
    pub fn file(&self, field: &str) -> Option<&UploadedFile> {
        self.post().files().iter().find(|file| {
            file.field().strip_suffix("[]").unwrap_or(file.field()) == field
                || file.field() == field
        })
    }

    /// The headers as they were sent. A forwarding header here may come from anyone.
    pub fn headers(&self) -> &HeaderMap {
        &self.headers
    }

    /// The first header with this name, if it is text.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// All the lines of a header that is a list, as one.
    pub(crate) fn header_list(&self, name: &str) -> String {
        self.headers
            .get_all(name)
            .filter_map(|line| line.to_str().ok())
            .collect::<Vec<_>>()
            .join(",")
    }

    /// A cookie that is not signed, such as one that a script set.
    pub fn unsigned_cookie(&self, name: &str) -> Option<String> {
        let value = self.cookies(name).next();
        crate::cache::recording::note_cookie(name, value.is_some());
        value
    }

    pub(crate) fn cookies(&self, name: &str) -> impl Iterator<Item = String> {
        // One cookie of another application that is not UTF-8 must not hide the others.
        let lines = self
            .headers
            .get_all(header::COOKIE)
            .map(|line| String::from_utf8_lossy(line.as_bytes()));
        let cookies = lines.flat_map(Cookie::split_parse_encoded).flatten();
        cookies
            .filter(move |cookie| cookie.name() == name)
            .map(|cookie| cookie.value().to_owned())
    }

    /// The visitor's address: the peer's, or behind a trusted proxy the one it reports.
    pub fn user_ip(&self) -> Option<IpAddr> {
        self.client_ip
    }

    /// Whether the visitor used HTTPS.
    pub fn is_secure(&self) -> bool {
        self.host_info.starts_with("https:")
    }

    /// The scheme and host that the visitor asked for. The visitor chooses the host.
    pub fn host_info(&self) -> &str {
        &self.host_info
    }

    /// The host that the visitor asked for, without its port.
    pub fn host_name(&self) -> &str {
        without_port(
            self.host_info
                .split_once("://")
                .map_or("", |(_, host)| host),
        )
    }

    /// Whether `X-Requested-With` says `XMLHttpRequest`.
    pub fn is_ajax(&self) -> bool {
        static NAME: HeaderName = HeaderName::from_static("x-requested-with");
        self.headers
            .get(&NAME)
            .is_some_and(|it| it == "XMLHttpRequest")
    }

    /// The items of `Accept`, most wanted first.
    pub fn accepted_types(&self) -> Vec<Accepted> {
        Accepted::parse(&self.header_list("accept"))
    }

    /// The items of `Accept-Language`, most wanted first.
    pub fn accepted_languages(&self) -> Vec<Accepted> {
        Accepted::parse(&self.header_list("accept-language"))
    }
}

fn without_port(host: &str) -> &str {
    host.rsplit_once(':')
        .filter(|(_, port)| !port.contains(']'))
        .map_or(host, |(name, _)| name)
}

/// Leaves out the query, headers and body, which may hold secrets.
impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Request({} {})", self.method, self.path())
    }
}
