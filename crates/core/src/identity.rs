//! Who can sign in.

use std::any::{Any, type_name};
use std::sync::Arc;

use serde::Serialize;

use crate::__private::BoxFuture;
use crate::Result;
use crate::check::{Mistake, Origin};
use crate::class::{is_named, short_name};
use crate::di::Services;
use crate::replication::on_primary;

/// Somebody who can sign in. Put `#[identity]` on the `impl`, so that `identity_class` can name it.
///
/// Views see it as it serialises.
pub trait Identity: Serialize + Send + Sync + Sized + 'static {
    /// The one with this id. `None` signs out whoever has it, so leave out those who are blocked.
    fn find_identity(
        id: &str,
        services: &Services,
    ) -> impl Future<Output = Result<Option<Self>>> + Send;

    /// The one that an API token belongs to. By default there are no tokens.
    fn find_by_access_token(
        _token: &str,
        _services: &Services,
    ) -> impl Future<Output = Result<Option<Self>>> + Send {
        std::future::ready(Ok(None))
    }

    /// What tells it from the others, for good.
    fn identity_id(&self) -> String;

    /// A secret of its own. When that changes, its sessions and remember-me cookies end, so change
    /// it with the password.
    fn auth_key(&self) -> String;
}

/// An identity of any class.
#[doc(hidden)]
pub trait AnyIdentity: Any + erased_serde::Serialize + Send + Sync {
    fn id(&self) -> String;
    /// A hash of its auth key, which is what sessions and cookies hold.
    fn proof(&self) -> String;
}

erased_serde::serialize_trait_object!(AnyIdentity);

impl<I: Identity> AnyIdentity for I {
    fn id(&self) -> String {
        self.identity_id()
    }

    fn proof(&self) -> String {
        crate::security::hash_token(&self.auth_key())
    }
}

type Find =
    for<'a> fn(&'a str, &'a Services) -> BoxFuture<'a, Result<Option<Arc<dyn AnyIdentity>>>>;

/// What `#[identity]` registers.
#[doc(hidden)]
pub struct IdentityClass {
    pub path: fn() -> &'static str,
    pub find: Find,
    pub find_by_token: Find,
}

inventory::collect!(IdentityClass);

fn erased<I: Identity>(found: Option<I>) -> Option<Arc<dyn AnyIdentity>> {
    Some(Arc::new(found?))
}

impl IdentityClass {
    /// A replica could lack a new account, or still have a revoked key.
    pub const fn of<I: Identity>() -> Self {
        Self {
            path: type_name::<I>,
            find: |id, services| {
                Box::pin(async { on_primary(I::find_identity(id, services)).await.map(erased) })
            },
            find_by_token: |token, services| {
                Box::pin(async {
                    on_primary(I::find_by_access_token(token, services))
                        .await
                        .map(erased)
                })
            },
        }
    }

    pub fn named(name: &str, at: &Origin) -> Result<&'static Self, Mistake> {
        let all = inventory::iter::<Self>;
        match all()
            .filter(|class| is_named((class.path)(), name))
            .collect::<Vec<_>>()[..]
        {
            [class] => Ok(class),
            [] => Err(
                Mistake::new(at, format!("`{name}` has no `#[identity] impl Identity`"))
                    .suggest(name, all().map(|class| short_name((class.path)()))),
            ),
            _ => Err(Mistake::new(
                at,
                format!("several identities are called `{name}`; give its path"),
            )),
        }
    }
}
