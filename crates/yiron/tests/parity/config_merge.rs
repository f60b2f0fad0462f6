//! Merging layers of config.

use yiron::json;

use crate::runner::{self, compare, field};

/// The layers go under `params`, which takes any key, so that they pass through a real boot.
#[test]
fn layers_merge_as_in_yii() {
    runner::run_async("config-merge", async |_, case| {
        let layers = field(case, "layers")?
            .as_array()
            .ok_or("`layers` is no list")?;
        let mut builder = yiron::builder().vars([]);
        for layer in layers {
            builder = builder.config(json!({ "params": layer }));
        }
        let app = builder.start().await?;
        compare(&app.params().all()?, field(case, "expect")?)
    });
}
