//! Forms: loading, validating and exporting. The parity cases cover each validator's verdicts.

mod comparisons;
mod dates;
mod exports;
mod file_types;
mod files;
mod loading;
mod photos;
mod properties;
mod rules;
mod text;

use serde_json::Value;
use yiron::prelude::*;

/// A form after loading and validating this input.
async fn validated<F: Form>(input: Value) -> F {
    let mut form = F::new();
    assert!(form.load_as(&input, ""));
    assert_eq!(form.validate(()).await.unwrap(), form.errors().is_empty());
    form
}
