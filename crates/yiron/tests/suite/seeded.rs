//! Runs a property on the same inputs every time, so that a failure repeats.

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

pub fn check<S: Strategy>(strategy: S, property: impl AsyncFn(S::Value)) {
    let config = ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let result = TestRunner::new(config).run(&strategy, |value| {
        runtime.block_on(property(value));
        Ok(())
    });
    result.unwrap();
}
