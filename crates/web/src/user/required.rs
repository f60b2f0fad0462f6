//! What happens to a guest who has to sign in.

use std::fmt;

use yiron_core::{Error, Result};

use super::settings::is_url;
use crate::Context;
use crate::http::Method;
use crate::response::Response;
use crate::url::Route;

pub(super) const RETURN_URL: &str = "_yiron.return_url";

const MESSAGE: &str = "You need to sign in for this.";

/// The cause of an error that is answered by [`answer`].
#[derive(Debug)]
pub(crate) struct LoginRequired;

impl fmt::Display for LoginRequired {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the visitor is a guest")
    }
}

impl std::error::Error for LoginRequired {}

pub(super) fn error() -> Error {
    Error::forbidden(MESSAGE).with_source(LoginRequired)
}

/// A redirect to the login page for a browser, a 401 for a program, and without that page a 403.
pub(crate) async fn answer(cx: &Context) -> Result<Response> {
    let (request, Some(settings)) = (cx.request(), &cx.site().0.user) else {
        return Err(Error::forbidden(MESSAGE));
    };
    let (options, accepted) = (&settings.options, request.accepted_types());
    let is_page =
        |name: &str| ["text/html", "application/xhtml+xml", "text/*", "*/*"].contains(&name);
    let wants_page = accepted.is_empty()
        || accepted
            .iter()
            .any(|it| it.quality > 0.0 && is_page(&it.value));
    let is_browser = wants_page && !request.is_ajax() && cx.format().is_none_or(|it| it == "html");
    let url = match &options.login_url {
        None if options.enable_session => return Err(Error::forbidden(MESSAGE)),
        Some(url) if is_browser && is_url(url) => url.clone(),
        Some(route) if is_browser => cx.url().to(Route::new(format!("/{route}")))?,
        _ => {
            cx.add_header(
                "www-authenticate",
                if options.enable_session {
                    "Session"
                } else {
                    "Bearer"
                },
            )?;
            return Err(Error::new(401, MESSAGE));
        }
    };
    // A login page that itself needs a login would redirect for ever.
    if url == request.url() {
        return Err(Error::forbidden(MESSAGE));
    }
    if options.enable_session && request.method() == Method::GET {
        cx.session().set(RETURN_URL, request.url()).await?;
    }
    Response::redirect_away(&url)
}
