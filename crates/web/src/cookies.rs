//! The cookies of a request and its response.

use serde::Deserialize;
use yiron_core::check::Mistake;
use yiron_core::di::Plan;
use yiron_core::{Error, Result};

use crate::Context;
use crate::http::{Cookie, SameSite, time};

/// A cookie is signed for its name, so its value is good for no other.
pub(crate) fn purpose(name: &str) -> String {
    format!("cookie\0{name}")
}

impl Context {
    /// The value of a signed cookie. One that has been tampered with is not there.
    pub fn cookie(&self, name: &str) -> Option<String> {
        self.request().unsigned_cookie(name)?;
        self.request().cookies(name).find_map(|signed| {
            let value = self.site().0.security.verify(&purpose(name), &signed);
            let value =
                value.inspect_err(|error| tracing::error!(target: "yiron::cookie", "{error}"));
            value.ok()?.map(str::to_owned)
        })
    }

    /// Sends a signed cookie. Unless it says otherwise it is for the whole application, hidden from
    /// scripts, `SameSite=Lax`, and `Secure` over HTTPS.
    pub fn set_cookie<'c>(&self, cookie: impl Into<Cookie<'c>>) -> Result<()> {
        let mut cookie = cookie.into();
        cookie.set_value(
            self.site()
                .0
                .security
                .sign(&purpose(cookie.name()), cookie.value())?,
        );
        self.set_unsigned_cookie(cookie)
    }

    /// Like [`set_cookie`](Self::set_cookie), for a value that something else has to read.
    pub fn set_unsigned_cookie<'c>(&self, cookie: impl Into<Cookie<'c>>) -> Result<()> {
        let mut cookie = cookie.into();
        if cookie
            .path()
            .into_iter()
            .chain(cookie.domain())
            .any(|text| text.contains(';'))
        {
            return Err(Error::internal(
                "the path or domain of a cookie cannot hold `;`",
            ));
        }
        if cookie.path().is_none() {
            let base_url = self.url_manager().base_url();
            cookie.set_path(if base_url.is_empty() { "/" } else { base_url }.to_owned());
        }
        cookie.set_http_only(cookie.http_only().unwrap_or(true));
        cookie.set_same_site(cookie.same_site().unwrap_or(SameSite::Lax));
        cookie.set_secure(
            cookie
                .secure()
                .or(self.request().is_secure().then_some(true)),
        );
        self.add_header("set-cookie", &cookie.encoded().to_string())
    }

    /// Tells the browser to drop a cookie: its name, or one with the path and domain it was set with.
    pub fn remove_cookie<'c>(&self, cookie: impl Into<Cookie<'c>>) -> Result<()> {
        let mut cookie = cookie.into();
        cookie.make_removal();
        self.set_unsigned_cookie(cookie)
    }
}

/// A cookie of the framework's own, as config describes it.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct CookieSettings {
    pub(crate) name: String,
    path: Option<String>,
    domain: Option<String>,
    secure: Option<bool>,
    same_site: Option<SiteRule>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SiteRule {
    Strict,
    Lax,
    None,
}

impl CookieSettings {
    pub(crate) fn plan(plan: &mut Plan, key: &str, default_name: &str) -> Self {
        let mut settings: Self = plan.optional(key, Self::default);
        if settings.name.is_empty() {
            default_name.clone_into(&mut settings.name);
        }
        let is_plain = |text: &String| {
            text.bytes()
                .all(|c| c.is_ascii_graphic() && !b";=,\"".contains(&c))
        };
        let mistake = if !settings
            .path
            .iter()
            .chain(&settings.domain)
            .chain([&settings.name])
            .all(is_plain)
        {
            Some("the name, path and domain of a cookie are ASCII, without spaces or `;=,\"`")
        } else if settings.same_site == Some(SiteRule::None) && settings.secure != Some(true) {
            Some("browsers take `same_site = \"none\"` only with `secure = true`")
        } else {
            None
        };
        if let Some(message) = mistake {
            plan.report(Mistake::new(&plan.origin_of(key), message));
        }
        settings
    }

    /// The cookie with this value. With 0 seconds it lasts until the browser closes.
    pub(crate) fn with(&self, value: String, seconds: u32) -> Cookie<'static> {
        let mut cookie = Cookie::new(self.name.clone(), value);
        self.path
            .iter()
            .for_each(|path| cookie.set_path(path.clone()));
        self.domain
            .iter()
            .for_each(|domain| cookie.set_domain(domain.clone()));
        cookie.set_secure(self.secure);
        cookie.set_same_site(self.same_site.map(|rule| match rule {
            SiteRule::Strict => SameSite::Strict,
            SiteRule::Lax => SameSite::Lax,
            SiteRule::None => SameSite::None,
        }));
        cookie.set_max_age((seconds > 0).then(|| time::Duration::seconds(seconds.into())));
        cookie
    }

    /// Tells the browser to drop it, if it has it.
    pub(crate) fn remove(&self, cx: &Context) -> Result<()> {
        match cx.request().unsigned_cookie(&self.name) {
            Some(_) => cx.remove_cookie(self.with(String::new(), 0)),
            None => Ok(()),
        }
    }
}
