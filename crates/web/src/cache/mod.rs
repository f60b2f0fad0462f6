//! Caching of pages and of their fragments.
//!
//! While output is made, a [`recording`] notes whether it depends on who asks, and leaves marks where
//! each visitor gets something of their own. What is [`kept`] is then filled in for each of them.

mod fragment;
mod kept;
pub(crate) mod page;
pub(crate) mod recording;

use crate::Context;

/// What output depends on without saying so. The host is among it, since links may name it.
fn circumstances(cx: &Context) -> String {
    let zone = cx.state(|state| state.time_zone);
    format!("{} {:?}", cx.host_info(), (cx.language(), cx.theme(), zone))
}
