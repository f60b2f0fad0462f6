//! Caching of pages and of their fragments.
//!
//! While output is made, a [`recording`] notes whether it depends on who asks, and leaves marks where
//! each visitor gets something of their own. What is [`kept`] is then filled in for each of them.

mod fragment;
mod kept;
pub(crate) mod page;
pub(crate) mod recording;

use crate::Context;

/// The key of output, with what that depends on without saying so. Links may name the host.
fn key(cx: &Context, kind: &str, own: &[&str]) -> String {
    cx.state(|state| {
        let implied = [
            cx.host_info_in(state),
            state.language.as_deref().unwrap_or(cx.app().language()),
            cx.theme_in(state).unwrap_or_default(),
            state.time_zone.map_or("", |it| it.name()),
        ];
        yiron_core::__private::key_of(kind, own.iter().copied().chain(implied))
    })
}
