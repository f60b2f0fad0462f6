//! Runs a property on the same inputs every time, so that a failure repeats.
//!
//! With `YIRON_FUZZ_SECONDS`, each goes on with further seeds for that long.

use std::time::Instant;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use tokio::runtime::Runtime;

pub fn runtime() -> Runtime {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap()
}

pub fn check<S: Strategy>(strategy: S, property: impl AsyncFn(S::Value)) {
    check_on(&runtime(), strategy, property);
}

/// For a property of something that was started on `runtime`.
pub fn check_on<S: Strategy>(runtime: &Runtime, strategy: S, property: impl AsyncFn(S::Value)) {
    let (start, seconds) = (
        Instant::now(),
        std::env::var("YIRON_FUZZ_SECONDS").map_or(0, |it| it.parse().unwrap()),
    );
    let first = if seconds == 0 {
        7
    } else {
        yiron::chrono::Utc::now().timestamp_micros().unsigned_abs()
    };
    for seed in first.. {
        let config = ProptestConfig {
            cases: 128,
            rng_seed: RngSeed::Fixed(seed),
            failure_persistence: None,
            ..ProptestConfig::default()
        };
        let result = TestRunner::new(config).run(&strategy, |value| {
            runtime.block_on(property(value));
            Ok(())
        });
        result.unwrap();
        if start.elapsed().as_secs() >= seconds {
            return println!("{} inputs", (seed - first + 1) * 128);
        }
    }
}
