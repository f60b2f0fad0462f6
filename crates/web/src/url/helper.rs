//! URLs as seen from the request that is being handled.

use serde_json::Value;
use yiron_core::{Error, Result};

use super::Route;
use super::rules::join;
use crate::Context;
use crate::http::Cookie;

const PREVIOUS_COOKIE: &str = "_previous_url";

/// Makes URLs for one request: `cx.url().to(route!("view", post))`.
#[derive(Clone, Copy)]
#[must_use]
pub struct Urls<'a> {
    cx: &'a Context,
    form: Form<'a>,
}

#[derive(Clone, Copy)]
enum Form<'a> {
    Relative,
    Absolute,
    Scheme(&'a str),
}

/// Where a link or a redirect leads: a [`Route`], or a URL that may start with an alias.
pub enum Target<'a> {
    /// A route, relative to the running action unless it starts with `/`.
    Route(Route<'a>),
    /// A URL. Empty for the one that was requested.
    Url(&'a str),
}

impl<'a> From<Route<'a>> for Target<'a> {
    fn from(route: Route<'a>) -> Self {
        Self::Route(route)
    }
}

impl<'a, S: AsRef<str> + ?Sized> From<&'a S> for Target<'a> {
    fn from(url: &'a S) -> Self {
        Self::Url(url.as_ref())
    }
}

impl<'a> Urls<'a> {
    pub(crate) fn new(cx: &'a Context) -> Self {
        Self {
            cx,
            form: Form::Relative,
        }
    }

    /// Makes URLs with a scheme and host: `url_manager.host_info`, or else the request's.
    pub fn absolute(self) -> Self {
        Self {
            form: Form::Absolute,
            ..self
        }
    }

    /// Makes absolute URLs with this scheme, or protocol-relative ones if it is empty.
    pub fn scheme(self, scheme: &'a str) -> Self {
        Self {
            form: Form::Scheme(scheme),
            ..self
        }
    }

    /// The URL of a route or a path.
    ///
    /// An empty route is the running action, `edit` is an action of the running controller,
    /// `post/edit` is in the running module, and `/post/edit` is in the application.
    pub fn to<'t>(&self, target: impl Into<Target<'t>>) -> Result<String> {
        let url = match target.into() {
            Target::Url("") => self.cx.request().url().to_owned(),
            Target::Url(url) => self.cx.app().aliases().get(url)?,
            Target::Route(mut route) => {
                route.path = self.resolve(route.path)?;
                let url = self
                    .fixed(&route)
                    .unwrap_or_else(|| self.cx.url_manager().create_url(&route));
                self.cx.localized(url)
            }
        };
        Ok(self.finish(url))
    }

    /// The running action with the request's parameters, and those of `changes` laid over them.
    /// A null removes one: `cx.url().current(json!({ "page": 2, "sort": null }))`.
    pub fn current(&self, changes: Value) -> Result<String> {
        let (manager, request, params) =
            (self.cx.url_manager(), self.cx.request(), self.cx.params());
        let mut route = Route::overlaid(&params, changes.clone());
        route.path = self.resolve(String::new())?;
        let mut url = manager.create_url(&route);
        // A rule that needs more than parameters, as a slug's does, cannot write the path again.
        let in_path = || {
            params
                .iter()
                .filter(|(name, value)| request.query_params().get(*name) != Some(value))
        };
        if manager.is_plain(&url, &route.path)
            && in_path().next().is_some()
            && in_path().all(|(name, _)| changes.get(name).is_none())
        {
            url = request.with_query(changes);
        }
        Ok(self.finish(self.cx.localized(url)))
    }

    /// The requested page in another of the [`Languages`](crate::Languages), which it then stays in.
    pub fn in_language(&self, language: &str) -> Result<String> {
        Ok(self.finish(self.cx.url_in(language)?))
    }

    /// The absolute URL of the running action with only the parameters that it takes.
    pub fn canonical(&self) -> Result<String> {
        let (mut route, params) = (Route::new(""), self.cx.params());
        for name in self
            .cx
            .endpoint()
            .map_or(&[][..], |endpoint| endpoint.params)
        {
            route.params.extend(
                params
                    .get(*name)
                    .map(|value| ((*name).to_owned(), value.clone())),
            );
        }
        if matches!(self.form, Form::Relative) {
            self.absolute()
        } else {
            *self
        }
        .to(route)
    }

    /// The URL of the home page.
    pub fn home(&self) -> String {
        self.finish(self.cx.localized(self.cx.url_manager().home_url()))
    }

    /// The base URL, without a slash at its end.
    pub fn base(&self) -> String {
        self.finish(self.cx.url_manager().base_url().to_owned())
    }

    /// Keeps a URL in a signed cookie, for [`previous`](Self::previous). `""` is the requested one.
    pub fn remember<'t>(&self, target: impl Into<Target<'t>>) -> Result<()> {
        let url = self.cx.local_url(target.into())?;
        self.cx.set_cookie(Cookie::new(PREVIOUS_COOKIE, url))
    }

    /// The URL that an earlier request remembered.
    pub fn previous(&self) -> Option<String> {
        self.cx.cookie(PREVIOUS_COOKIE).map(|url| self.finish(url))
    }

    fn fixed(&self, route: &Route) -> Option<String> {
        let is_bare = route.params.is_empty() && route.anchor.is_none() && route.record().is_none();
        is_bare.then(|| self.cx.site().fixed_url(&route.path))?
    }

    fn resolve(&self, mut route: String) -> Result<String> {
        if route.starts_with('@') {
            route = self.cx.app().aliases().get(&route)?;
        }
        if route.starts_with('/') {
            route.remove(0);
            return Ok(route);
        }
        let endpoint = self.cx.endpoint().ok_or_else(|| {
            Error::internal(format!(
                "no action is running, so the route `{route}` must start with `/`"
            ))
        })?;
        Ok(match route.as_str() {
            "" => endpoint.route.clone(),
            _ if route.contains('/') => join(endpoint.controller.module().unique_id(), &route),
            action => join(&endpoint.controller.unique_id, action),
        })
    }

    fn finish(&self, url: String) -> String {
        let origin = || self.cx.host_info();
        let is_scheme = |scheme: &str| {
            !scheme.is_empty()
                && scheme
                    .bytes()
                    .all(|c| c.is_ascii_alphanumeric() || b"+-.".contains(&c))
        };
        let url = match self.form {
            Form::Relative => return url,
            _ if url
                .split_once(':')
                .is_some_and(|(scheme, _)| is_scheme(scheme)) =>
            {
                url
            }
            _ if url.starts_with("//") => {
                format!("{}:{url}", origin().split(':').next().unwrap_or("http"))
            }
            _ if url.is_empty() || url.starts_with('/') => format!("{}{url}", origin()),
            _ => format!("{}/{url}", origin()),
        };
        match (self.form, url.split_once("://")) {
            (Form::Scheme(""), Some((_, rest))) => format!("//{rest}"),
            (Form::Scheme(scheme), Some((_, rest))) => format!("{scheme}://{rest}"),
            _ => url,
        }
    }
}
