//! The `redis` component.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use redis::aio::{ConnectionManager, ConnectionManagerConfig};
use redis::{Client, FromRedisValue, RedisError, ScriptInvocation, Value};

use crate::__private::{Registration, inventory};
use crate::check::Mistake;
use crate::class::{Class, Component};
use crate::di::{Dependency, Inject, Plan, Recipe};
use crate::{Error, Result};

/// How often a connection that is in use is checked for a failover.
const CHECK_INTERVAL: Duration = Duration::from_secs(2);

/// A Redis server. Clones share one connection, which opens on first use. It opens again after a
/// failure, and when its server has gone silent or become a replica.
#[derive(Clone)]
pub struct Redis(Arc<Inner>);

struct Inner {
    client: Client,
    timeout: Duration,
    key_prefix: String,
    /// The connection, and when it was last checked.
    current: Mutex<Option<(Arc<ConnectionManager>, Instant)>>,
}

impl Component for Redis {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let timeout = Duration::from_secs(plan.optional("timeout", || 3_u32).into());
        let key_prefix = plan.optional("key_prefix", || "yiron:".to_owned());
        let client = plan.required::<String>("url").and_then(|url| {
            // The message leaves the URL out: it may hold a password.
            let message = "expected a URL such as `redis://host:6379/0` or `rediss://host`";
            Client::open(url)
                .map_err(|_| plan.report(Mistake::new(&plan.origin_of("url"), message)))
                .ok()
        });
        Recipe::from(client).map(move |client| {
            Self(Arc::new(Inner {
                client,
                timeout,
                key_prefix: key_prefix.clone(),
                current: Mutex::default(),
            }))
        })
    }
}

inventory::submit!(Registration(Class::of::<Redis>));

impl Inject for Redis {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        crate::__private::handle(plan, dependency)
    }

    fn is_configured(plan: &mut Plan, dependency: &Dependency) -> bool {
        Arc::<Self>::is_configured(plan, dependency)
    }
}

fn unavailable(error: RedisError) -> Error {
    Error::unavailable(error).context("asking Redis")
}

/// Whether the server has refused a command because it is not the primary.
fn is_demoted(error: &RedisError) -> bool {
    matches!(error.code(), Some("READONLY" | "MASTERDOWN"))
}

impl Redis {
    /// The connection, for the commands of the `redis` crate. Ask for it each time rather than keep
    /// it, since a failover replaces it.
    pub fn connection(&self) -> Result<ConnectionManager> {
        Ok(ConnectionManager::clone(&*self.current()?))
    }

    /// A key with the application's `key_prefix` before it.
    pub fn key(&self, key: &str) -> String {
        [&self.0.key_prefix, key].concat()
    }

    /// The same server through another connection.
    pub(super) fn with_own_connection(&self) -> Self {
        Self(Arc::new(Inner {
            client: self.0.client.clone(),
            timeout: self.0.timeout,
            key_prefix: self.0.key_prefix.clone(),
            current: Mutex::default(),
        }))
    }

    fn current(&self) -> Result<Arc<ConnectionManager>> {
        let mut current = self.0.current.lock();
        if let Some((connection, checked_at)) = &mut *current {
            if checked_at.elapsed() > CHECK_INTERVAL
                && let Ok(runtime) = tokio::runtime::Handle::try_current()
            {
                *checked_at = Instant::now();
                runtime.spawn(self.clone().check(connection.clone()));
            }
            return Ok(connection.clone());
        }
        // The next command tries again, so a request is not kept waiting for retries.
        let config = ConnectionManagerConfig::new()
            .set_number_of_retries(0)
            .set_connection_timeout(Some(self.0.timeout))
            .set_response_timeout(Some(self.0.timeout));
        let connection = ConnectionManager::new_lazy_with_config(self.0.client.clone(), config);
        let connection = Arc::new(connection.map_err(unavailable)?);
        *current = Some((connection.clone(), Instant::now()));
        Ok(connection)
    }

    /// Notices a failover that no command of ours would: a demoted server still answers reads, and
    /// the application's own commands do not pass through [`run`](Self::run).
    async fn check(self, connection: Arc<ConnectionManager>) {
        let role = redis::cmd("ROLE")
            .query_async::<Vec<Value>>(&mut ConnectionManager::clone(&connection))
            .await;
        let is_replica =
            |role: Vec<Value>| role.first() == Some(&Value::BulkString("slave".into()));
        if role.map_or_else(|error| error.is_timeout(), is_replica) {
            self.forget(&connection);
        }
    }

    /// Makes the next command connect again, and so look the address up again.
    fn forget(&self, connection: &Arc<ConnectionManager>) {
        self.0
            .current
            .lock()
            .take_if(|(current, _)| Arc::ptr_eq(current, connection));
    }

    pub(super) async fn run<T: FromRedisValue>(&self, script: &ScriptInvocation<'_>) -> Result<T> {
        let mut may_retry = true;
        loop {
            let connection = self.current()?;
            let outcome = script
                .invoke_async(&mut ConnectionManager::clone(&connection))
                .await;
            let error = match outcome {
                Ok(value) => return Ok(value),
                Err(error) => error,
            };
            if error.is_timeout() || is_demoted(&error) {
                self.forget(&connection);
            }
            // A connection that the server closed while it was idle is found out only by using it.
            // After a timeout the script may have run, so it is not sent again.
            let is_closed = error.is_connection_dropped() || error.is_connection_refusal();
            if !(std::mem::take(&mut may_retry) && (is_closed || is_demoted(&error))) {
                return Err(unavailable(error));
            }
        }
    }
}
