//! Keeps a visitor who has just written away from replicas, which may not have the write yet.

use std::sync::Arc;
use std::time::{Duration, Instant};

use cookie::{Cookie, time};
use quick_cache::sync::Cache;
use yiron_core::application::Application;
use yiron_core::replication::{ReplicaLag, has_written};
use yiron_core::security::hash_token;

use crate::Context;
use crate::request::Request;

/// It is there for as long as a replica may lag. Its value means nothing.
const COOKIE: &str = "_wrote";

/// API clients keep no cookies, so this many are remembered by their `Authorization` header.
const MAX_RECENT_WRITERS: usize = 10_000;

pub(super) struct RecentWriters {
    lag: Arc<ReplicaLag>,
    /// When each API client last wrote, by the hash of its credentials.
    clients: Cache<String, Instant>,
}

fn client(request: &Request) -> Option<String> {
    request.header("authorization").map(hash_token)
}

impl RecentWriters {
    pub(super) fn new(app: &Application) -> Self {
        Self {
            lag: app.shared(),
            clients: Cache::new(MAX_RECENT_WRITERS),
        }
    }

    /// A request that is going to write must not start from an old row either.
    pub(super) fn needs_primary(&self, request: &Request) -> bool {
        let lag = Duration::from_secs(self.lag.seconds().into());
        let wrote_at = || self.clients.get(&client(request)?);
        !lag.is_zero()
            && (!request.method().is_safe()
                || request.unsigned_cookie(COOKIE).is_some()
                || wrote_at().is_some_and(|at| at.elapsed() < lag))
    }

    /// Remembers the visitor, if the running request has written.
    pub(super) fn note(&self, cx: &Context) {
        let seconds = self.lag.seconds();
        if seconds == 0 || !has_written() {
            return;
        }
        if let Some(client) = client(cx.request()) {
            self.clients.insert(client, Instant::now());
        }
        let mut cookie = Cookie::new(COOKIE, "1");
        cookie.set_max_age(time::Duration::seconds(seconds.into()));
        if let Err(error) = cx.set_unsigned_cookie(cookie) {
            tracing::warn!(target: "yiron::server", "{error}");
        }
    }
}
