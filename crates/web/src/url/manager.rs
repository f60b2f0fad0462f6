//! The `url_manager` component.

use std::borrow::Cow;

use serde_json::{Map, Value};
use yiron_core::check::Mistake;
use yiron_core::class::Component;
use yiron_core::di::{Plan, Recipe};
use yiron_core::{Error, Result};

use super::encoding::{INNER_SLASH, after, decode_path, encode, encode_literal, encode_unsafe};
use super::index::Index;
use super::normalizer::Normalizer;
use super::rules::{Common, Entry, Group, Mode, ModuleRules, Rule};
use super::{Link, Parsed, Route, UrlRequest};
use crate::http::Method;
use crate::request::Request;

/// Parses and creates URLs by a list of rules. It is the component `url_manager`.
pub struct UrlManager {
    settings: Settings,
    entries: Vec<Entry>,
    by_path: Index,
    by_route: Index,
}

#[derive(Clone)]
struct Settings {
    enable_pretty_url: bool,
    enable_strict_parsing: bool,
    route_param: String,
    base_url: String,
    script_url: Option<String>,
    show_script_name: bool,
    host_info: Option<String>,
    common: Common,
}

/// What a request stands for.
#[derive(Debug)]
#[non_exhaustive]
pub enum Resolution {
    /// A route, with the rule's parameters first and then the query string's.
    Route(Route<'static>),
    /// A redirect with this status to this URL.
    Redirect(u16, String),
    /// Nothing.
    NotFound,
}

impl Component for UrlManager {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let normalizer = plan.raw("normalizer");
        let common = Common {
            suffix: plan.optional("suffix", String::new),
            normalizer: Normalizer::read(plan, normalizer, None),
            mode: None,
        };
        let base_url = plan
            .optional("base_url", String::new)
            .trim_end_matches('/')
            .to_owned();
        let script_url: Option<String> = plan.optional("script_url", || None);
        let host_info: Option<String> = plan.optional("host_info", || None);
        let settings = Settings {
            enable_pretty_url: plan.optional("enable_pretty_url", || true),
            enable_strict_parsing: plan.optional("enable_strict_parsing", || false),
            route_param: plan.optional("route_param", || "r".to_owned()),
            show_script_name: plan.optional("show_script_name", || false),
            host_info: host_info.map(|it| it.trim_end_matches('/').to_owned()),
            base_url,
            script_url,
            common: common.clone(),
        };
        settings.check(plan);

        let mut group = Group {
            common,
            ..Group::default()
        };
        let rule_config = plan.raw("rule_config");
        group.add_defaults(plan, rule_config);
        let rules = plan.raw("rules").unwrap_or_default();
        let own: Recipe<Vec<Entry>> = group.plan(plan, &rules).into_iter().collect();
        let modules = plan.shared::<ModuleRules>();
        *modules.inherited.lock() = group;

        Recipe::new(
            (settings, own, modules),
            |(settings, own, modules), scope| async move {
                let added: Recipe<Vec<Entry>> = modules.entries.lock().iter().cloned().collect();
                let mut entries = own.make(&scope).await?;
                entries.extend(added.make(&scope).await?);
                Ok(Self {
                    by_path: index(&entries, Mode::CreationOnly, |rule| rule.path_texts())?,
                    by_route: index(&entries, Mode::ParsingOnly, |rule| rule.route_texts())?,
                    settings,
                    entries,
                })
            },
        )
    }
}

fn index(
    entries: &[Entry],
    skip: Mode,
    texts: fn(&super::pattern::PatternRule) -> Vec<&str>,
) -> Result<Index> {
    let entries = entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| entry.common.mode != Some(skip));
    let pieces = entries.map(|(position, entry)| match &entry.rule {
        Rule::Pattern(rule) => (position, texts(rule)),
        Rule::Custom(_) => (position, Vec::new()),
    });
    Index::new(&pieces.collect::<Vec<_>>())
}

impl Settings {
    fn check(&self, plan: &mut Plan) {
        let is_path = |path: &str| {
            path.starts_with('/') && !path.starts_with("//") && encode_unsafe(path) == path
        };
        let is_origin = |url: &str| {
            let host = url
                .strip_prefix("https://")
                .or_else(|| url.strip_prefix("http://"));
            host.is_some_and(crate::request::is_host)
        };
        let checks = [
            (
                "base_url",
                self.base_url.is_empty() || is_path(&self.base_url),
                "expected a path such as `/store`",
            ),
            (
                "script_url",
                self.script_url.as_deref().is_none_or(is_path),
                "expected a path such as `/index.php`",
            ),
            (
                "show_script_name",
                !self.show_script_name || self.script_url.is_some(),
                "there is no `script_url` to show",
            ),
            (
                "host_info",
                self.host_info.as_deref().is_none_or(is_origin),
                "expected a scheme and host such as `https://example.com`",
            ),
        ];
        for (key, _, message) in checks.into_iter().filter(|(_, is_right, _)| !is_right) {
            plan.report(Mistake::new(&plan.origin_of(key), message));
        }
    }
}

impl UrlManager {
    /// The path that the application is served under: empty, or such as `/store`.
    pub fn base_url(&self) -> &str {
        &self.settings.base_url
    }

    /// The scheme and host of absolute URLs, if config sets them.
    pub fn host_info(&self) -> Option<&str> {
        self.settings.host_info.as_deref()
    }

    pub(crate) fn route_param(&self) -> Option<&str> {
        (!self.settings.enable_pretty_url).then_some(&self.settings.route_param)
    }

    /// What every created path starts with.
    pub(crate) fn prefix(&self) -> &str {
        let Settings {
            script_url,
            show_script_name,
            enable_pretty_url,
            base_url,
            ..
        } = &self.settings;
        script_url
            .as_ref()
            .filter(|_| *show_script_name || !enable_pretty_url)
            .unwrap_or(base_url)
    }

    /// Whether `url` is what a route gets for want of a rule.
    pub(crate) fn is_plain(&self, url: &str, route: &str) -> bool {
        url.starts_with(&format!(
            "{}/{}",
            self.prefix(),
            encode_literal(route.trim_matches('/'))
        ))
    }

    /// The URL of the home page.
    pub fn home_url(&self) -> String {
        let slash = if self.prefix() == self.base_url() {
            "/"
        } else {
            ""
        };
        format!("{}{slash}", self.prefix())
    }

    /// The URL of `route`, which is taken from the application's root. It has a host only if its
    /// rule has one.
    pub fn create_url(&self, route: &Route) -> String {
        let mut route = Cow::Borrowed(route);
        if route.path.starts_with('/') || route.path.ends_with('/') {
            route.to_mut().path = route.path.trim_matches('/').to_owned();
        }
        let mut url = match self.route_param() {
            Some(name) => {
                let rest = route.query(&[name]);
                let separator = if rest.is_empty() { "" } else { "&" };
                format!(
                    "{}?{}={}{separator}{rest}",
                    self.home_url(),
                    encode(name),
                    encode(&route.path)
                )
            }
            None => {
                let created = self
                    .by_route
                    .candidates(&route.path)
                    .iter()
                    .find_map(|&position| {
                        let Entry { rule, common, .. } = &self.entries[position];
                        let link = match rule {
                            Rule::Pattern(rule) => {
                                rule.create(&route).filter(|it| common.keeps(it))
                            }
                            Rule::Custom(rule) => rule.create(&route),
                        };
                        Some((link?, common))
                    });
                let plain = || {
                    (
                        Link {
                            path: encode_literal(&route.path),
                            ..Link::default()
                        },
                        &self.settings.common,
                    )
                };
                let (link, common) = created.unwrap_or_else(plain);
                self.write(&link, common, &route.query(&link.used))
            }
        };
        if let Some(anchor) = &route.anchor {
            url.extend(["#", &encode_unsafe(anchor)]);
        }
        url
    }

    /// The URL of `route` without parameters, unless a rule of the user's has a say in it.
    pub(crate) fn fixed_url(&self, route: &str) -> Option<String> {
        let route = Route::new(route);
        for &position in self.by_route.candidates(&route.path).iter() {
            let Entry { rule, common, .. } = &self.entries[position];
            match rule {
                Rule::Pattern(rule) if rule.create(&route).is_some_and(|it| common.keeps(&it)) => {
                    break;
                }
                Rule::Pattern(_) => {}
                Rule::Custom(_) => return None,
            }
        }
        Some(self.create_url(&route))
    }

    fn write(&self, link: &Link, common: &Common, query: &str) -> String {
        let mut url = String::with_capacity(link.path.len() + query.len() + 32);
        url.extend([link.host.as_deref().unwrap_or_default(), self.prefix()]);
        // A second slash at the start would turn the path into another site's host.
        match link.path.trim_start_matches('/') {
            "" if link.host.is_some() => {}
            "" => url.push('/'),
            path => url.extend(["/", path, &common.suffix]),
        }
        url.extend([if query.is_empty() { "" } else { "?" }, query]);
        url
    }

    /// The decoded path below the base URL, or `None` if the request is not this application's.
    pub(crate) fn path_info<'p>(&self, path: &'p str) -> Result<Option<Cow<'p, str>>> {
        let below = |prefix: &str| match after(prefix, path)? {
            "" => Some(""),
            rest => rest.strip_prefix('/'),
        };
        let rest = self
            .settings
            .script_url
            .as_deref()
            .and_then(below)
            .or_else(|| below(self.base_url()));
        let decode = |rest| {
            decode_path(rest)
                .ok_or_else(|| Error::bad_request("The path of the URL is not valid text."))
        };
        rest.map(decode).transpose()
    }

    /// Finds the route of a request. Whether an action answers to it is not looked at.
    pub async fn parse_request(&self, request: &Request) -> Result<Resolution> {
        let Some(path) = self.path_info(request.routed_path())? else {
            return Ok(Resolution::NotFound);
        };
        if let Some(name) = self.route_param() {
            let route = Route::new(
                request
                    .query_params()
                    .get(name)
                    .and_then(Value::as_str)
                    .unwrap_or_default(),
            );
            return Ok(Resolution::Route(with_query(route, request.query_params())));
        }
        for &position in self.by_path.candidates(&path).iter() {
            let Entry {
                rule,
                common,
                label,
            } = &self.entries[position];
            let normal = common.normalize(&path);
            let Some(rest) = common.strip_suffix(&normal) else {
                continue;
            };
            let seen = UrlRequest {
                method: request.method(),
                host_info: request.host_info(),
                path: rest,
            };
            let parsed = match rule {
                Rule::Pattern(rule) => rule.parse(&seen).map(Parsed::Route),
                Rule::Custom(rule) => rule.parse(&seen).await?,
            };
            match parsed {
                Some(Parsed::Route(route)) => {
                    tracing::debug!(target: "yiron::url", "{label}");
                    return Ok(self.resolved(
                        request,
                        route,
                        (normal != path).then_some((common, rest)),
                    ));
                }
                Some(Parsed::Moved(link)) => {
                    return Ok(self.redirect(
                        request,
                        301,
                        self.write(&link, common, request.query_string()),
                    ));
                }
                None => {}
            }
        }
        let common = &self.settings.common;
        let normal = common.normalize(&path);
        Ok(match common.strip_suffix(&normal) {
            Some(rest) if !self.settings.enable_strict_parsing && !rest.contains(INNER_SLASH) => {
                self.resolved(
                    request,
                    Route::new(rest),
                    (normal != path).then_some((common, rest)),
                )
            }
            _ => Resolution::NotFound,
        })
    }

    /// `normalized` has the rule's settings and the path, if the normalizer had to change it.
    fn resolved(
        &self,
        request: &Request,
        route: Route<'static>,
        normalized: Option<(&Common, &str)>,
    ) -> Resolution {
        let route = with_query(route, request.query_params());
        let action =
            normalized.and_then(|(common, path)| Some((common.normalizer?.action?, common, path)));
        match action {
            None => Resolution::Route(route),
            Some((404, ..)) => Resolution::NotFound,
            Some((status, common, path)) => {
                let mut url = self.create_url(&route);
                // Where no rule can write the route back, as for a slug, the tidied path is the address.
                if self.is_plain(&url, &route.path) && path != route.path {
                    let link = Link::new(path.split('/').map(super::encoding::restore_slashes));
                    url = self.write(&link, common, request.query_string());
                }
                if url.split('?').next() == Some(request.routed_path()) {
                    return Resolution::Route(route);
                }
                self.redirect(request, status, url)
            }
        }
    }

    /// Browsers turn a POST into a GET after 301 and 302, so other methods get 308 and 307.
    fn redirect(&self, request: &Request, status: u16, url: String) -> Resolution {
        let status = match (request.method(), status) {
            (&Method::GET | &Method::HEAD, status) => status,
            (_, 301) => 308,
            _ => 307,
        };
        let host = self
            .host_info()
            .filter(|_| url.starts_with('/') && !url.starts_with("//"));
        Resolution::Redirect(status, format!("{}{url}", host.unwrap_or_default()))
    }
}

impl Common {
    fn normalize<'p>(&self, path: &'p str) -> Cow<'p, str> {
        self.normalizer.map_or(Cow::Borrowed(path), |normalizer| {
            normalizer.apply(path, &self.suffix)
        })
    }

    /// Whether a link would get past the normalizer as it is. The slashes of a value may not.
    fn keeps(&self, link: &Link) -> bool {
        self.normalizer.is_none() || link.path.is_empty() || {
            let path = [&*link.path, &self.suffix].concat();
            self.normalize(&path) == path
        }
    }

    /// The home page has no suffix, and a suffix alone is no page.
    fn strip_suffix<'p>(&self, path: &'p str) -> Option<&'p str> {
        if path.is_empty() || self.suffix.is_empty() {
            return Some(path);
        }
        path.strip_suffix(self.suffix.as_str())
            .filter(|rest| !rest.is_empty())
    }
}

fn with_query(mut route: Route<'static>, query: &Map<String, Value>) -> Route<'static> {
    for (name, value) in query {
        route.params.entry(name).or_insert_with(|| value.clone());
    }
    route
}
