//! The `redis` component.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use redis::aio::{ConnectionManager, ConnectionManagerConfig};
use redis::{Client, FromRedisValue, RedisError, ScriptInvocation};

use crate::__private::{Registration, inventory};
use crate::check::Mistake;
use crate::class::{Class, Component};
use crate::di::{Dependency, Inject, Plan, Recipe};
use crate::{Error, Result};

/// A Redis server. Clones share one connection, which opens on first use and again after a failure.
#[derive(Clone)]
pub struct Redis(Arc<Inner>);

struct Inner {
    client: Client,
    timeout: Duration,
    key_prefix: String,
    connection: OnceLock<ConnectionManager>,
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
                connection: OnceLock::new(),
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

impl Redis {
    /// The connection, for the commands of the `redis` crate.
    pub fn connection(&self) -> Result<ConnectionManager> {
        let Inner {
            client,
            timeout,
            connection,
            ..
        } = &*self.0;
        if let Some(connection) = connection.get() {
            return Ok(connection.clone());
        }
        // The next command tries again, so a request is not kept waiting for retries.
        let config = ConnectionManagerConfig::new().set_number_of_retries(0);
        let config = config
            .set_connection_timeout(Some(*timeout))
            .set_response_timeout(Some(*timeout));
        let manager =
            ConnectionManager::new_lazy_with_config(client.clone(), config).map_err(unavailable)?;
        Ok(connection.get_or_init(|| manager).clone())
    }

    /// A key with the application's `key_prefix` before it.
    pub fn key(&self, key: &str) -> String {
        [&self.0.key_prefix, key].concat()
    }

    pub(super) async fn run<T: FromRedisValue>(&self, script: &ScriptInvocation<'_>) -> Result<T> {
        let mut connection = self.connection()?;
        match script.invoke_async(&mut connection).await {
            // A connection that the server closed while it was idle is found out only by using it.
            Err(error) if error.is_connection_dropped() || error.is_connection_refusal() => {
                script.invoke_async(&mut connection).await
            }
            other => other,
        }
        .map_err(unavailable)
    }
}
