//! Makes sure that a request which changes something comes from one of the site's own pages.
//!
//! A random token lives in a signed cookie, and a masked copy in the page. Another site can make a
//! browser send the first, but cannot read the second.

use crate::cache::recording::{self, Part};
use yiron_core::check::Mistake;
use yiron_core::di::Plan;
use yiron_core::security::{compare_secrets, mask_token, random_string, unmask_token};
use yiron_core::{Error, Result};

use crate::Context;
use crate::controllers::Routes;
use crate::controllers::table::Endpoint;
use crate::cookies::CookieSettings;
use crate::http::matches_wildcard;

const TOKEN_LENGTH: usize = 32;

#[derive(Clone)]
pub(crate) struct Csrf {
    is_enabled: bool,
    except: Vec<String>,
    pub(crate) param: String,
    pub(crate) header: String,
    pub(crate) cookie: CookieSettings,
}

impl Csrf {
    pub(super) fn plan(plan: &mut Plan) -> Self {
        let except: Vec<String> = plan.optional("csrf_except", Vec::new);
        let (patterns, at, routes) = (
            except.clone(),
            plan.origin_of("csrf_except"),
            plan.shared::<Routes>(),
        );
        plan.defer(move |_, mistakes| {
            let routes = routes.below("");
            for pattern in patterns
                .iter()
                .filter(|it| !routes.iter().any(|route| matches_wildcard(it, route)))
            {
                mistakes.push(
                    Mistake::new(&at, format!("`{pattern}` matches no action"))
                        .suggest(pattern, &routes),
                );
            }
        });
        Self {
            is_enabled: plan.optional("enable_csrf_validation", || true),
            param: plan.optional("csrf_param", || "_csrf".to_owned()),
            header: plan.optional("csrf_header", || "X-CSRF-Token".to_owned()),
            cookie: CookieSettings::plan(plan, "csrf_cookie", "_csrf"),
            except,
        }
    }

    /// It goes by the method on the wire, so `_method` changes nothing.
    pub(crate) fn check(&self, cx: &Context, endpoint: &Endpoint) -> Result<()> {
        let is_excepted = || {
            self.except
                .iter()
                .any(|pattern| matches_wildcard(pattern, &endpoint.route))
        };
        if cx.request().wire_method().is_safe()
            || !self.is_enabled
            || !endpoint.checks_csrf
            || is_excepted()
        {
            return Ok(());
        }
        let sent = [
            cx.post()[&self.param].as_str(),
            cx.request().header(&self.header),
        ];
        let mut sent = sent.into_iter().flatten().filter_map(unmask_token);
        match cx.cookie(&self.cookie.name) {
            Some(token) if sent.any(|it| compare_secrets(it, &token)) => Ok(()),
            _ => Err(Error::bad_request(
                "The form has expired. Go back, reload the page and try again.",
            )
            .context("checking the CSRF token")),
        }
    }
}

impl Context {
    /// The token that a form or a script has to send back. The first use sets the visitor's cookie.
    pub fn csrf_token(&self) -> Result<String> {
        if let Some(mark) = recording::leave_out(|| Part::CsrfToken) {
            return Ok(mark);
        }
        let known = self.state(|state| state.csrf_token.clone());
        let token = match known.or_else(|| self.cookie(&self.site().0.request.csrf.cookie.name)) {
            Some(token) => token,
            None => self.renew_csrf_token()?,
        };
        self.mark_personal();
        mask_token(&token)
    }

    pub(crate) fn renew_csrf_token(&self) -> Result<String> {
        let token = random_string(TOKEN_LENGTH)?;
        self.set_cookie(self.site().0.request.csrf.cookie.with(token.clone(), 0))?;
        self.state(|state| state.csrf_token = Some(token.clone()));
        Ok(token)
    }
}

impl crate::server::Site {
    /// For the test kit: the field's name, and a header and a cookie that together pass the check.
    #[doc(hidden)]
    pub fn csrf_pass(&self) -> Result<(&str, [(&str, String); 2])> {
        let (csrf, token) = (&self.0.request.csrf, random_string(TOKEN_LENGTH)?);
        let cookie = self
            .0
            .security
            .sign(&crate::cookies::purpose(&csrf.cookie.name), &token)?;
        Ok((
            &csrf.param,
            [
                (&csrf.header, mask_token(&token)?),
                (&csrf.cookie.name, cookie),
            ],
        ))
    }
}
