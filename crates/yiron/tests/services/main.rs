//! The framework against servers that misbehave. Each test starts the servers that it needs, on loopback.

#![cfg(all(unix, feature = "mysql", feature = "postgres", feature = "redis"))]

mod bank;
mod connections;
mod instance;
mod locks;
mod pooler;
mod proxy;
mod redis_outages;
mod replicas;
mod shutdown;
mod workload;

use std::time::Duration;

/// Waits for something that must come true, for far longer than it should take.
async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    let poll = async {
        while !holds().await {
            tokio::time::sleep(Duration::from_millis(25)).await;
        }
    };
    let outcome = tokio::time::timeout(Duration::from_secs(90), poll).await;
    assert!(outcome.is_ok(), "never true: {what}");
}
