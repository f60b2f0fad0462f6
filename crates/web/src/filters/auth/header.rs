//! Credentials in a header.

use std::sync::Arc;

use async_trait::async_trait;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};
use yiron_core::__private::Component;
use yiron_core::Result;

use super::{AuthMethod, borrowed, by_token};
use crate::Context;
use crate::filters::ActionFilter;

const REALM: &str = "api";

/// What follows `scheme` in `Authorization`.
fn credentials<'c>(cx: &'c Context, scheme: &str) -> Option<&'c str> {
    let (name, rest) = cx.request().header("authorization")?.split_once(' ')?;
    name.eq_ignore_ascii_case(scheme).then(|| rest.trim())
}

fn challenge(scheme: &str, realm: &str) -> Vec<String> {
    vec![format!(
        "{scheme} realm=\"{}\"",
        realm.replace('\\', "\\\\").replace('"', "\\\"")
    )]
}

/// Takes an access token from `Authorization: Bearer`.
#[derive(Component, Default)]
#[component(implements(ActionFilter, AuthMethod))]
#[must_use]
pub struct HttpBearerAuth {
    #[config]
    realm: Option<String>,
    #[config(default)]
    pub(super) optional: Vec<String>,
}

impl HttpBearerAuth {
    /// For the realm `api`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names another realm.
    pub fn realm(self, realm: &str) -> Self {
        Self {
            realm: Some(realm.to_owned()),
            ..self
        }
    }
}

#[async_trait]
impl AuthMethod for HttpBearerAuth {
    async fn authenticate(&self, cx: &Context) -> Result<Option<bool>> {
        match credentials(cx, "Bearer") {
            Some(token) => by_token(cx, token).await,
            None => Ok(None),
        }
    }

    fn challenges(&self) -> Vec<String> {
        challenge("Bearer", self.realm.as_deref().unwrap_or(REALM))
    }

    fn schemes(&self) -> Vec<(String, Value)> {
        vec![(
            "bearer".to_owned(),
            json!({ "type": "http", "scheme": "bearer" }),
        )]
    }

    fn optional_actions(&self) -> Vec<&str> {
        borrowed(&self.optional)
    }
}

/// Checks a name and a password for [`HttpBasicAuth`].
#[async_trait]
pub trait PasswordLogin: Send + Sync + 'static {
    /// Signs their owner in with [`login_for_request`](crate::user::User::login_for_request), and says whether it did.
    async fn login(&self, cx: &Context, name: &str, password: &str) -> Result<bool>;
}

/// Takes an access token from the name in `Authorization: Basic`, or has the name and password checked.
#[derive(Component, Default)]
#[component(implements(ActionFilter, AuthMethod))]
#[must_use]
pub struct HttpBasicAuth {
    #[config]
    realm: Option<String>,
    login: Option<Arc<dyn PasswordLogin>>,
    #[config(default)]
    pub(super) optional: Vec<String>,
}

impl HttpBasicAuth {
    /// For the realm `api`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names another realm.
    pub fn realm(self, realm: &str) -> Self {
        Self {
            realm: Some(realm.to_owned()),
            ..self
        }
    }

    /// Has `login` check the name and password.
    pub fn login(self, login: impl PasswordLogin) -> Self {
        Self {
            login: Some(Arc::new(login)),
            ..self
        }
    }
}

#[async_trait]
impl AuthMethod for HttpBasicAuth {
    async fn authenticate(&self, cx: &Context) -> Result<Option<bool>> {
        let Some(encoded) = credentials(cx, "Basic") else {
            return Ok(None);
        };
        let text = STANDARD
            .decode(encoded)
            .ok()
            .and_then(|it| String::from_utf8(it).ok());
        let Some(text) = text.filter(|it| !it.contains('\0')) else {
            return Ok(Some(false));
        };
        let (name, password) = text.split_once(':').unwrap_or((&text, ""));
        match &self.login {
            Some(login) => login.login(cx, name, password).await.map(Some),
            None => by_token(cx, name).await,
        }
    }

    fn challenges(&self) -> Vec<String> {
        challenge("Basic", self.realm.as_deref().unwrap_or(REALM))
    }

    fn schemes(&self) -> Vec<(String, Value)> {
        vec![(
            "basic".to_owned(),
            json!({ "type": "http", "scheme": "basic" }),
        )]
    }

    fn optional_actions(&self) -> Vec<&str> {
        borrowed(&self.optional)
    }
}

/// Takes an access token from a header of its own.
#[derive(Component)]
#[component(implements(ActionFilter, AuthMethod))]
#[must_use]
pub struct HttpHeaderAuth {
    #[config(default = "X-Api-Key")]
    header: String,
    #[config(default)]
    pub(super) optional: Vec<String>,
}

impl HttpHeaderAuth {
    /// From `header`, which in config is `X-Api-Key` by default.
    pub fn new(header: &str) -> Self {
        Self {
            header: header.to_owned(),
            optional: Vec::new(),
        }
    }
}

#[async_trait]
impl AuthMethod for HttpHeaderAuth {
    async fn authenticate(&self, cx: &Context) -> Result<Option<bool>> {
        match cx.request().header(&self.header) {
            Some(token) => by_token(cx, token).await,
            None => Ok(None),
        }
    }

    fn schemes(&self) -> Vec<(String, Value)> {
        vec![(
            self.header.clone(),
            json!({ "type": "apiKey", "in": "header", "name": self.header }),
        )]
    }

    fn optional_actions(&self) -> Vec<&str> {
        borrowed(&self.optional)
    }
}
