//! Finds out who the visitor is, and changes that.
//!
//! The session holds the identity's id, a hash of its auth key, and when it signed in. The signed
//! remember-me cookie holds the same as JSON, with the seconds that it is good for.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use yiron_core::__private::now_millis;
use yiron_core::identity::AnyIdentity;
use yiron_core::rbac::Access;
use yiron_core::security::compare_secrets;
use yiron_core::{Error, Result};

use super::{AfterLogin, AfterLogout, BeforeLogin, BeforeLogout, UserSettings};
use crate::Context;
use crate::session::state::is_stale;

const LOGIN: &str = "_yiron.login";
/// When the signed-in visitor was last here.
const SEEN: &str = "_yiron.seen";

pub(super) type Found = Option<Arc<dyn AnyIdentity>>;

#[derive(Default)]
pub(crate) struct UserCell {
    /// `None` until it is known.
    identity: Mutex<Option<Found>>,
    finding: tokio::sync::Mutex<()>,
    pub(super) access: tokio::sync::Mutex<Option<Arc<Access>>>,
}

impl UserCell {
    /// The id of whoever is signed in, if the request has found that out.
    pub(crate) fn known_id(&self) -> Option<String> {
        Some(self.identity.lock().as_ref()?.as_ref()?.id())
    }
}

// Set while the identity is being found, so that a handler which asks for it does not wait for itself.
tokio::task_local!(static FINDING: ());

#[derive(Serialize, Deserialize)]
struct Login {
    id: String,
    proof: String,
    since: i64,
    /// Only in the cookie.
    seconds: Option<u32>,
}

/// How a login comes about.
#[derive(Clone, Copy)]
pub(super) enum Way {
    Asked(Option<Duration>),
    Cookie(u32),
    /// For this request alone.
    Token,
}

pub(super) fn settings(cx: &Context) -> Result<&UserSettings> {
    let missing = || Error::internal("nobody can sign in without the component `user`");
    cx.site().0.user.as_deref().ok_or_else(missing)
}

pub(super) async fn identity(cx: &Context) -> Result<Found> {
    let (cell, settings) = (cx.user_cell(), cx.site().0.user.as_deref());
    let known = || cell.identity.lock().clone();
    let Some(settings) =
        settings.filter(|it| it.options.enable_session && FINDING.try_get().is_err())
    else {
        return Ok(known().flatten());
    };
    let _turn = cell.finding.lock().await;
    if known().is_none() {
        let found = Box::pin(FINDING.scope((), find(cx, settings))).await?;
        cell.identity.lock().get_or_insert(found);
    }
    Ok(known().flatten())
}

async fn find(cx: &Context, settings: &UserSettings) -> Result<Found> {
    let (session, options) = (cx.session(), &settings.options);
    let is_over = |since: i64, millis: Option<i64>| {
        millis.is_some_and(|it| now_millis().saturating_sub(since) >= it)
    };
    if let Some(login) = session.get::<Login>(LOGIN).await? {
        let seen = session.get(SEEN).await?.unwrap_or(0).max(login.since);
        let has_ended =
            is_over(seen, options.idle_timeout) || is_over(login.since, options.absolute_timeout);
        if let Some(identity) = if has_ended {
            None
        } else {
            verified(cx, settings, &login).await?
        } {
            if options
                .idle_timeout
                .is_some_and(|timeout| is_stale(seen, timeout))
            {
                session.set(SEEN, now_millis()).await?;
            }
            return Ok(Some(identity));
        }
        session.remove(LOGIN).await?;
    }

    let cookie = options
        .enable_auto_login
        .then(|| cx.cookie(&options.cookie.name))
        .flatten();
    let Some(login) = cookie.and_then(|json| serde_json::from_str::<Login>(&json).ok()) else {
        return Ok(None);
    };
    // A browser is free to keep a cookie, so its time is checked here.
    let seconds = login.seconds.unwrap_or(0);
    if !is_over(login.since, Some(i64::from(seconds) * 1000))
        && let Some(identity) = verified(cx, settings, &login).await?
        && sign_in(cx, identity.clone(), Way::Cookie(seconds)).await?
    {
        return Ok(Some(identity));
    }
    options.cookie.remove(cx).map(|()| None)
}

async fn verified(cx: &Context, settings: &UserSettings, login: &Login) -> Result<Found> {
    let found = (settings.options.class.find)(&login.id, &cx.into()).await?;
    Ok(found.filter(|identity| compare_secrets(identity.proof(), &login.proof)))
}

pub(super) async fn sign_in(
    cx: &Context,
    identity: Arc<dyn AnyIdentity>,
    way: Way,
) -> Result<bool> {
    let (settings, is_cookie_based) = (settings(cx)?, matches!(way, Way::Cookie(_)));
    let (options, events) = (&settings.options, settings.events());
    let duration = match way {
        Way::Asked(Some(_)) if !options.enable_auto_login => {
            return Err(Error::internal(
                "remembering a login needs `user.enable_auto_login`",
            ));
        }
        Way::Asked(duration) => duration,
        Way::Cookie(seconds) => Some(Duration::from_secs(seconds.into())),
        Way::Token => None,
    };
    let before = BeforeLogin {
        cx: cx.clone(),
        identity: identity.clone(),
        is_cookie_based,
        duration,
    };
    if events.trigger(before).await?.is_cancelled() {
        return Ok(false);
    }
    if options.enable_session && !matches!(way, Way::Token) {
        let mut login = Login {
            id: identity.id(),
            proof: identity.proof(),
            since: now_millis(),
            seconds: None,
        };
        cx.session().regenerate_id().await?;
        cx.session().set(LOGIN, &login).await?;
        login.seconds = duration
            .map(|it| it.as_secs().try_into().unwrap_or(u32::MAX))
            .filter(|it| *it > 0);
        match login.seconds {
            Some(_) if is_cookie_based && !options.auto_renew_cookie => {}
            Some(seconds) => {
                cx.set_cookie(options.cookie.with(serde_json::to_string(&login)?, seconds))?
            }
            None => options.cookie.remove(cx)?,
        }
        // Coming back by cookie leaves the forms in other tabs working.
        if !is_cookie_based {
            cx.renew_csrf_token()?;
        }
    }
    cx.mark_personal();
    cx.state(|state| state.is_by_token = matches!(way, Way::Token) || !options.enable_session);
    *cx.user_cell().identity.lock() = Some(Some(identity.clone()));
    events
        .trigger(AfterLogin {
            cx: cx.clone(),
            identity,
            is_cookie_based,
            duration,
        })
        .await?;
    Ok(true)
}

pub(super) async fn sign_out(cx: &Context, destroys: bool) -> Result<bool> {
    let (settings, Some(identity)) = (settings(cx)?, identity(cx).await?) else {
        return Ok(true);
    };
    let (options, events) = (&settings.options, settings.events());
    if events
        .trigger(BeforeLogout {
            cx: cx.clone(),
            identity: identity.clone(),
        })
        .await?
        .is_cancelled()
    {
        return Ok(false);
    }
    if options.enable_session {
        let session = cx.session();
        if destroys {
            session.destroy().await?;
        } else {
            session.remove(LOGIN).await?;
            session.remove(SEEN).await?;
            session.regenerate_id().await?;
        }
        // Even if the request came without it: this one may have set it.
        if options.enable_auto_login {
            cx.remove_cookie(options.cookie.with(String::new(), 0))?;
        }
        cx.renew_csrf_token()?;
    }
    *cx.user_cell().identity.lock() = Some(None);
    events
        .trigger(AfterLogout {
            cx: cx.clone(),
            identity,
        })
        .await?;
    Ok(true)
}
