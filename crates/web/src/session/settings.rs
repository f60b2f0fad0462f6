//! The `session` component.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use tracing::instrument::WithSubscriber;
use yiron_core::__private::{millis_after, now_millis};
use yiron_core::class::Component;
use yiron_core::di::{Plan, Recipe};

use super::{FileSessionStore, SessionStore};
use crate::cookies::CookieSettings;

/// How sessions are kept. It is the component `session`.
pub struct SessionSettings {
    pub(super) store: Arc<dyn SessionStore>,
    pub(super) timeout: Duration,
    pub(super) cookie: CookieSettings,
    pub(super) cookie_lifetime: u32,
    clean_interval: Duration,
    /// When expired sessions are next to be removed.
    clean_due: AtomicI64,
}

impl Component for SessionSettings {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let timeout: Option<NonZeroU32> = plan.optional("timeout", || None);
        let timeout = Duration::from_secs(timeout.map_or(1440, u32::from).into());
        let clean_interval =
            Duration::from_secs(plan.optional("clean_interval", || 600_u32).into());
        let cookie = CookieSettings::plan(plan, "cookie", "_session");
        let cookie_lifetime = plan.optional("cookie_lifetime", || 0);
        plan.object_or::<dyn SessionStore, FileSessionStore>("store")
            .map(move |store| Self {
                store,
                timeout,
                cookie: cookie.clone(),
                cookie_lifetime,
                clean_interval,
                clean_due: AtomicI64::new(0),
            })
    }
}

impl SessionSettings {
    /// The store.
    pub fn store(&self) -> &dyn SessionStore {
        &*self.store
    }

    /// Removes expired sessions in the background, if that has not been done lately.
    pub(super) fn clean_if_due(&self) {
        let next = |due| (due <= now_millis()).then(|| millis_after(self.clean_interval));
        if self
            .clean_due
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, next)
            .is_ok()
        {
            let store = self.store.clone();
            let clean = async move {
                if let Err(error) = store.clean().await {
                    tracing::warn!(target: "yiron::session", "expired sessions were not removed: {error}");
                }
            };
            tokio::spawn(clean.with_current_subscriber());
        }
    }
}
