//! Whole responses from the cache.

use std::sync::Arc;

use async_trait::async_trait;
use serde::{Deserialize, Serialize};
use tokio::sync::OnceCell;
use yiron_core::__private::{Registration, inventory};
use yiron_core::Result;
use yiron_core::cache::{Cache, CacheDependency, Expiry, Lookup, Vacancy};
use yiron_core::check::Origin;
use yiron_core::class::{Class, ClassBuilder, Component};
use yiron_core::di::{Plan, Recipe};
use yiron_core::replication::on_primary;

use super::kept::{Kept, is_stranger};
use super::recording::{Notes, record};
use crate::Context;
use crate::filters::ActionFilter;
use crate::http::{HeaderMap, Method, StatusCode, header, header_pair};
use crate::response::headers::HTML;
use crate::response::{Body, Response};

type Variation = Arc<dyn Fn(&Context) -> String + Send + Sync>;

/// Answers a GET from the cache, in place of the action. Every other filter still runs, wherever
/// this one stands.
///
/// The URL, language, theme, time zone and format are part of the key. Only a 200 that sets no cookie
/// is kept. If the action has asked for the user, the session or a cookie, its page is kept for, and
/// from, only visitors who have none.
#[derive(Clone)]
#[must_use]
pub struct PageCache {
    cache_id: String,
    cache: OnceCell<Cache>,
    expiry: Arc<Expiry>,
    headers: Vec<String>,
    cookies: Vec<String>,
    variations: Vec<Variation>,
}

impl PageCache {
    /// In the component `cache`.
    pub fn new(expiry: Expiry) -> Self {
        let (cache, headers, cookies, variations) = Default::default();
        Self {
            cache_id: "cache".to_owned(),
            expiry: Arc::new(expiry),
            cache,
            headers,
            cookies,
            variations,
        }
    }

    /// In another component.
    pub fn cache(self, id: &str) -> Self {
        Self {
            cache_id: id.to_owned(),
            ..self
        }
    }

    /// Keeps a page for each value of a request header, and says so in `Vary`.
    pub fn vary_by_header(mut self, name: &str) -> Self {
        self.headers.push(name.to_owned());
        self
    }

    /// Keeps a page for each value of a cookie.
    pub fn vary_by_cookie(mut self, name: &str) -> Self {
        self.cookies.push(name.to_owned());
        self
    }

    /// Keeps a page for each text that `variation` gives.
    pub fn vary_by(
        mut self,
        variation: impl Fn(&Context) -> String + Send + Sync + 'static,
    ) -> Self {
        self.variations.push(Arc::new(variation));
        self
    }
}

impl Component for PageCache {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn ActionFilter>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let [tags, tables, headers, cookies] =
            ["tags", "tables", "vary_by_headers", "vary_by_cookies"]
                .map(|key| plan.optional::<Vec<String>>(key, Vec::new));
        let expiry = tags.iter().fold(
            Expiry::seconds(plan.optional("duration", || 60)),
            |expiry, tag| expiry.tag(tag),
        );
        let expiry = tables
            .iter()
            .fold(expiry, |expiry, table| expiry.table(table));
        let cache_id = plan.optional("cache", || "cache".to_owned());
        Cache::expect(plan, &cache_id, &plan.origin_of("cache"));
        plan.inject("dependencies")
            .map(move |dependencies: Vec<Arc<dyn CacheDependency>>| {
                let filter = Self::new(
                    dependencies
                        .into_iter()
                        .fold(expiry.clone(), Expiry::depends_on),
                )
                .cache(&cache_id);
                Self {
                    headers: headers.clone(),
                    cookies: cookies.clone(),
                    ..filter
                }
            })
    }
}

inventory::submit!(Registration(Class::of::<PageCache>));

#[async_trait]
impl ActionFilter for PageCache {
    async fn before_action(&self, cx: &Context, _: &str) -> Result<Option<Response>> {
        let request = cx.request();
        if !matches!(*request.method(), Method::GET | Method::HEAD) || cx.error().is_some() {
            return Ok(None);
        }
        self.headers
            .iter()
            .try_for_each(|name| cx.add_header("vary", name))?;
        let variations = self
            .headers
            .iter()
            .map(|name| Some(request.header_list(name)));
        let variations = variations.chain(
            self.cookies
                .iter()
                .map(|name| request.unsigned_cookie(name)),
        );
        let variations = variations
            .chain(self.variations.iter().map(|variation| Some(variation(cx))))
            .collect();
        let cache = self
            .cache
            .get_or_try_init(|| Box::pin(async { Cache::named(&cx.into(), &self.cache_id).await }))
            .await?
            .clone();
        let page = Page {
            cache,
            expiry: self.expiry.clone(),
            cookies: self.cookies.clone(),
            variations,
        };
        cx.state(|state| state.page_cache = Some(Box::new(page)));
        Ok(None)
    }

    fn check(&self, plan: &mut Plan, at: &Origin) {
        Cache::expect(plan, &self.cache_id, at);
    }
}

/// The page cache of one request.
pub(crate) struct Page {
    cache: Cache,
    expiry: Arc<Expiry>,
    cookies: Vec<String>,
    variations: Vec<Option<String>>,
}

#[derive(Serialize, Deserialize)]
struct Head {
    headers: Vec<(String, String)>,
    /// If the content is data as JSON, the format that it has been given.
    data: Option<(Option<String>,)>,
    /// Whether it has the `Content-Type` of a page, which `headers` then leaves out.
    is_page: bool,
}

impl Page {
    pub(crate) async fn around(
        self: Box<Self>,
        cx: &Context,
        action: impl Future<Output = Result<Response>>,
    ) -> Result<Response> {
        let request = cx.request();
        if !request.hidden.lock().is_empty() {
            return action.await;
        }
        let (format, kind) = (
            cx.format().unwrap_or_default(),
            if request.is_ajax() {
                "yiron:ajax"
            } else {
                "yiron:page"
            },
        );
        let variations = if self.variations.is_empty() {
            String::new()
        } else {
            format!("{:?}", self.variations)
        };
        let key = super::key(cx, kind, &[request.url(), &format, &variations]);
        let vacancy = match self
            .cache
            .lookup_shared(&key, &self.expiry, Kept::<Head>::decode)
            .await
        {
            Lookup::Hit(kept) if kept.suits(cx).await? => return respond(cx, &kept).await,
            Lookup::Hit(_) => return action.await,
            Lookup::Miss(vacancy) => vacancy,
        };
        Box::pin(self.make(cx, action, vacancy)).await
    }

    async fn make(
        self: Box<Self>,
        cx: &Context,
        action: impl Future<Output = Result<Response>>,
        vacancy: Vacancy,
    ) -> Result<Response> {
        let mut notes = Notes {
            varied_cookies: self.cookies,
            ..Notes::default()
        };
        // What a filter has handed to the view may be about the visitor.
        if cx.state(|state| !state.registered.is_empty()) {
            notes.is_for_strangers = true;
            notes.is_personal = !is_stranger(cx).await? || cx.state(|state| state.is_personal);
        }
        let mut before = HeaderMap::new();
        cx.with_headers(|headers| before.clone_from(headers));
        let (
            Response {
                status,
                mut headers,
                body,
            },
            mut notes,
        ) = record(notes, on_primary(action)).await?;
        notes.ids = cx.state(|state| state.registered.ids);
        cx.with_headers(|all| move_new(all, before, &mut headers));
        let (content, data) = match body {
            Body::Content(content) => (content, None),
            Body::Data(data, format) => (
                serde_json::to_vec(&data)?.into(),
                Some((format.or_else(|| cx.format()),)),
            ),
            body => {
                return Ok(Response {
                    status,
                    headers,
                    body,
                });
            }
        };
        let is_private = |value: &header::HeaderValue| {
            value
                .to_str()
                .is_ok_and(|it| it.contains("no-store") || it.contains("private"))
        };
        let is_common = status == StatusCode::OK
            && !headers.contains_key(header::SET_COOKIE)
            && !headers.get_all(header::CACHE_CONTROL).any(is_private);
        let is_page = data.is_none() && headers.get_all(header::CONTENT_TYPE).eq([&HTML]);
        let headers = headers
            .iter()
            .filter(|it| !is_page || it.0 != header::CONTENT_TYPE)
            .map(|(name, value)| {
                (
                    name.to_string(),
                    String::from_utf8_lossy(value.as_bytes()).into_owned(),
                )
            })
            .collect();
        let kept = Kept {
            notes,
            about: Head {
                headers,
                data,
                is_page,
            },
            content,
        };
        if is_common {
            kept.store(vacancy).await?;
        }
        Ok(respond(cx, &kept).await?.with_status(status))
    }
}

/// Moves what the action has added to the request's headers into those of its response.
fn move_new(all: &mut HeaderMap, before: HeaderMap, response: &mut HeaderMap) {
    let own = response.clone();
    for (name, value) in std::mem::replace(all, before) {
        let is_beaten =
            own.contains_key(&name) && !matches!(name, header::SET_COOKIE | header::VARY);
        if !is_beaten && !all.get_all(&name).any(|old| *old == value) {
            response.append(name, value);
        }
    }
}

async fn respond(cx: &Context, kept: &Kept<Head>) -> Result<Response> {
    cx.state(|state| state.registered.ids = kept.notes.ids);
    let content = kept.replay(cx).await?;
    let mut response = match &kept.about.data {
        Some((format,)) => Response {
            body: Body::Data(serde_json::from_slice(&content)?, format.clone()),
            ..Response::default()
        },
        None if kept.about.is_page => Response::typed(&HTML, content),
        None => Response::raw(content),
    };
    for (name, value) in &kept.about.headers {
        let (name, value) = header_pair(name, &Box::pin(kept.notes.fill(cx, value)).await?)?;
        response.headers.append(name, value);
    }
    Ok(response)
}
