//! The visitor as an action sees them.

use std::any::{Any, type_name};
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use serde_json::Value;
use yiron_core::actor::ActorSource;
use yiron_core::di::{Dependency, Inject, Plan, Recipe};
use yiron_core::identity::AnyIdentity;
use yiron_core::{Error, Result};

use super::Identity;
use super::required::{self, RETURN_URL};
use super::status::{self, Way};
use crate::context::WeakContext;
use crate::response::Response;
use crate::url::Target;

/// The visitor, from `cx.user()` or injected. It is good until the request ends.
///
/// Who they are is found out on first use, once for the request.
#[derive(Clone)]
pub struct User(pub(crate) WeakContext);

impl User {
    pub(crate) async fn any_identity(&self) -> Result<Option<Arc<dyn AnyIdentity>>> {
        let identity = status::identity(&self.0.upgrade()?).await?;
        crate::cache::recording::note_visitor(identity.is_none());
        Ok(identity)
    }

    /// The id of whoever is signed in.
    pub async fn id(&self) -> Result<Option<String>> {
        Ok(self.any_identity().await?.map(|identity| identity.id()))
    }

    /// Whether nobody is signed in.
    pub async fn is_guest(&self) -> Result<bool> {
        Ok(self.any_identity().await?.is_none())
    }

    /// Whoever is signed in. `I` is the `identity_class`.
    pub async fn identity<I: Identity>(&self) -> Result<Option<Arc<I>>> {
        let typed = |identity: Arc<dyn AnyIdentity>| {
            (identity as Arc<dyn Any + Send + Sync>).downcast().ok()
        };
        self.check_class::<I>()?;
        Ok(self.any_identity().await?.and_then(typed))
    }

    /// Whoever is signed in. For a guest it is [`login_required`](Self::login_required).
    pub async fn require<I: Identity>(&self) -> Result<Arc<I>> {
        self.identity().await?.ok_or_else(required::error)
    }

    /// The error that sends a browser to `login_url`, from where [`go_back`](Self::go_back) returns.
    ///
    /// A script or an API client gets a 401 instead, and without a `login_url` it is a 403.
    pub fn login_required(&self) -> Error {
        required::error()
    }

    fn check_class<I: Identity>(&self) -> Result<()> {
        let class = (status::settings(&self.0.upgrade()?)?.options.class.path)();
        match type_name::<I>() {
            own if own == class => Ok(()),
            other => Err(Error::internal(format!(
                "`identity_class` is `{class}`, not `{other}`"
            ))),
        }
    }

    /// Signs somebody in, with a new session id and CSRF token. False if a handler cancelled.
    ///
    /// With a duration to `remember` them for, a cookie signs them in again once the session has ended.
    pub async fn login<I: Identity>(
        &self,
        identity: I,
        remember: Option<Duration>,
    ) -> Result<bool> {
        self.check_class::<I>()?;
        status::sign_in(&self.0.upgrade()?, Arc::new(identity), Way::Asked(remember)).await
    }

    /// Signs in the owner of an API token, for this request alone. False if there is none.
    pub async fn login_by_access_token(&self, token: &str) -> Result<bool> {
        let cx = self.0.upgrade()?;
        match (status::settings(&cx)?.options.class.find_by_token)(token, &(&cx).into()).await? {
            Some(identity) => status::sign_in(&cx, identity, Way::Token).await,
            None => Ok(false),
        }
    }

    /// Signs `identity` in for this request alone, with no session or cookie.
    pub async fn login_for_request<I: Identity>(&self, identity: I) -> Result<bool> {
        self.check_class::<I>()?;
        status::sign_in(&self.0.upgrade()?, Arc::new(identity), Way::Token).await
    }

    /// Signs them out, and ends the session with all its values. False if a handler cancelled.
    pub async fn logout(&self) -> Result<bool> {
        status::sign_out(&self.0.upgrade()?, true).await
    }

    /// Like [`logout`](Self::logout), but the session's values stay, under a new id.
    pub async fn logout_keeping_session(&self) -> Result<bool> {
        status::sign_out(&self.0.upgrade()?, false).await
    }

    /// Whether they have this role or permission. `params` go to its rules.
    ///
    /// Their rights are read once for the request, however many are asked about.
    pub async fn can(&self, name: &str, params: &Value) -> Result<bool> {
        let (cx, id) = (self.0.upgrade()?, self.id().await?);
        let manager = status::settings(&cx)?.auth_manager.as_ref();
        let manager =
            manager.ok_or_else(|| Error::internal("roles need the component `auth_manager`"))?;
        let mut known = cx.user_cell().access.lock().await;
        let access = match known
            .clone()
            .filter(|access| access.is_current_for(id.as_deref()))
        {
            Some(access) => access,
            None => known
                .insert(Arc::new(manager.access(id.as_deref()).await?))
                .clone(),
        };
        drop(known);
        access.can(name, params).await
    }

    /// Goes on only if they [`can`](Self::can). A guest is asked to sign in, and others get a 403.
    pub async fn ensure_can(&self, name: &str, params: &Value) -> Result<()> {
        if self.can(name, params).await? {
            Ok(())
        } else {
            Err(self.refusal().await?)
        }
    }

    pub(crate) async fn refusal(&self) -> Result<Error> {
        Ok(match self.is_guest().await? {
            true => required::error(),
            false => Error::forbidden("You are not allowed to do this."),
        })
    }

    /// Sets where [`go_back`](Self::go_back) leads. A URL of another site is a 400.
    pub fn set_return_url<'t>(
        &self,
        target: impl Into<Target<'t>>,
    ) -> impl Future<Output = Result<()>> + Send {
        let (cx, target) = (self.0.upgrade(), target.into());
        async move {
            let cx = cx?;
            cx.session().set(RETURN_URL, cx.local_url(target)?).await
        }
    }

    /// A redirect to the page that asked for the login, or else to the home page.
    pub async fn go_back(&self) -> Result<Response> {
        let cx = self.0.upgrade()?;
        let url: Option<String> = cx.session().get(RETURN_URL).await?;
        cx.session().remove(RETURN_URL).await?;
        url.and_then(|url| cx.redirect(&url).ok())
            .map_or_else(|| cx.redirect(&cx.url().home()), Ok)
    }
}

#[async_trait]
impl ActorSource for User {
    async fn id(&self) -> Result<Option<String>> {
        User::id(self).await
    }
}

impl Inject for User {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        plan.expect_component("user", dependency.origin());
        WeakContext::plan(plan, "`User`").map(Self)
    }
}
