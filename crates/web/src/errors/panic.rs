//! A panic fails one request and no more.

use std::cell::Cell;
use std::panic::AssertUnwindSafe;
use std::sync::Once;

use futures_util::FutureExt;
use yiron_core::{Error, Result};

thread_local!(static LAST_PLACE: Cell<Option<String>> = const { Cell::new(None) });

/// Adds a hook that notes where a panic happened, which its payload does not say.
pub(crate) fn watch() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let earlier = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| {
            LAST_PLACE
                .try_with(|place| place.set(info.location().map(ToString::to_string)))
                .ok();
            earlier(info);
        }));
    });
}

/// The error's source.
#[derive(Debug)]
pub(super) struct Panic {
    message: String,
    pub(super) place: String,
}

impl std::fmt::Display for Panic {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "panicked at {}: {}", self.place, self.message)
    }
}

impl std::error::Error for Panic {}

pub(crate) async fn contain<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    AssertUnwindSafe(work)
        .catch_unwind()
        .await
        .unwrap_or_else(|payload| {
            let message = payload
                .downcast_ref::<String>()
                .map(String::as_str)
                .or_else(|| payload.downcast_ref::<&str>().copied());
            Err(Error::internal(Panic {
                message: message.unwrap_or_default().to_owned(),
                place: LAST_PLACE.take().unwrap_or_default(),
            }))
        })
}
