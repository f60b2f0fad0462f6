//! The session of one request: read on first use, and written once at the end.
//!
//! Only the keys that changed are written, so concurrent requests keep each other's values. Nothing
//! is written earlier, since the action may be inside a transaction on the store's own database.

use parking_lot::Mutex;
use tokio::sync::OnceCell;
use yiron_core::__private::now_millis;
use yiron_core::Result;
use yiron_core::security::{hash_token, random_string};

use super::{SessionData, merge};
use crate::Context;

/// 258 random bits.
const ID_LENGTH: usize = 43;
/// When the timeout was last started again.
const TOUCHED: &str = "_yiron.touched";

#[derive(Default)]
pub(crate) struct SessionCell(OnceCell<Box<Mutex<State>>>);

#[derive(Default)]
pub(crate) struct State {
    /// The store's key of the session that the request came with.
    key: Option<String>,
    /// With the changes laid over it.
    pub(super) data: SessionData,
    changes: SessionData,
    pub(super) needs_new_id: bool,
    is_destroyed: bool,
}

impl State {
    /// Whether it is as good as no session.
    pub(crate) fn is_blank(&self) -> bool {
        !self.needs_new_id && self.data.keys().all(|key| key == TOUCHED)
    }

    pub(super) fn change(&mut self, key: &str, value: serde_json::Value) {
        let change = SessionData::from_iter([(key.to_owned(), value)]);
        self.changes.extend(change.clone());
        merge(&mut self.data, change);
    }

    pub(super) fn destroy(&mut self) {
        *self = Self {
            key: self.key.take(),
            needs_new_id: true,
            is_destroyed: true,
            ..Self::default()
        };
    }
}

/// Whether a time that is noted to keep something alive is old enough to be noted again. Doing so
/// on every request would make each a write.
pub(crate) fn is_stale(noted: i64, timeout_millis: i64) -> bool {
    now_millis().saturating_sub(noted) >= (timeout_millis / 10).min(60_000)
}

impl SessionCell {
    pub(crate) async fn with<T>(
        &self,
        cx: &Context,
        use_it: impl FnOnce(&mut State) -> T,
    ) -> Result<T> {
        let state = self
            .0
            .get_or_try_init(|| Box::pin(async { load(cx).await.map(Box::new) }))
            .await?;
        let mut state = state.lock();
        let (was_blank, result) = (state.is_blank(), use_it(&mut state));
        crate::cache::recording::note_visitor(was_blank && state.is_blank());
        Ok(result)
    }

    pub(crate) fn is_used(&self) -> bool {
        self.0.initialized()
    }

    pub(crate) async fn commit(&self, cx: &Context) -> Result<()> {
        let Some(state) = self.0.get() else {
            return Ok(());
        };
        let State {
            key,
            data,
            mut changes,
            needs_new_id,
            is_destroyed,
        } = std::mem::take(&mut *state.lock());
        let settings = &cx.site().0.session;
        cx.add_header("vary", "Cookie")?;
        if let Some(key) = key.as_ref().filter(|_| !needs_new_id) {
            let touched = data
                .get(TOUCHED)
                .and_then(serde_json::Value::as_i64)
                .unwrap_or(0);
            if changes.is_empty() && !is_stale(touched, settings.timeout.as_millis().try_into()?) {
                return Ok(());
            }
            changes.insert(TOUCHED.to_owned(), now_millis().into());
            return settings.store.update(key, changes, settings.timeout).await;
        }

        // From the store and not from `data`, so that a session which has ended meanwhile stays ended.
        let mut data = match &key {
            Some(key) => settings
                .store
                .remove(key)
                .await?
                .filter(|_| !is_destroyed)
                .unwrap_or_default(),
            None => SessionData::new(),
        };
        data.remove(TOUCHED);
        merge(&mut data, changes);
        if data.is_empty() {
            return key.map_or(Ok(()), |_| settings.cookie.remove(cx));
        }
        data.insert(TOUCHED.to_owned(), now_millis().into());
        let id = random_string(ID_LENGTH)?;
        settings
            .store
            .create(&hash_token(&id), data, settings.timeout)
            .await?;
        settings.clean_if_due();
        cx.mark_personal();
        cx.set_unsigned_cookie(settings.cookie.with(id, settings.cookie_lifetime))
    }
}

/// An id that the store does not know is never taken over, so nobody can plant one.
async fn load(cx: &Context) -> Result<Mutex<State>> {
    let settings = &cx.site().0.session;
    // A browser sends two where the cookie's path or domain has changed.
    let ids = cx
        .request()
        .cookies(&settings.cookie.name)
        .filter(|id| id.len() == ID_LENGTH);
    for key in ids.take(2).map(|id| hash_token(&id)).collect::<Vec<_>>() {
        if let Some(data) = settings.store.read(&key).await? {
            cx.mark_personal();
            return Ok(Mutex::new(State {
                key: Some(key),
                data,
                ..State::default()
            }));
        }
    }
    Ok(Mutex::default())
}
