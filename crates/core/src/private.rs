//! What macros and the other Yiron crates call. Not part of the public API.

pub use inventory;
pub use serde;
pub use serde_json;
pub use validator::ValidationErrors;
pub use yiron_macros::Component;

pub use crate::application::plugin::Plugin;
pub use crate::cache::handle::key_of;
pub use crate::class::probe::{Probe, ProbeFallback};
pub use crate::class::registry::{Extension, Registration};
pub use crate::class::{Class, ClassBuilder, Component};
pub use crate::clock::{Chore, millis_after, millis_since, now_millis};
pub use crate::config::files::{data_files, read_data};
pub use crate::config::listing::Setting;
pub use crate::config::size::Size;
pub use crate::config::text::read_text;
pub use crate::di::{Dependency, Inject, Lifetime, Plan, Provider, Recipe};
pub use crate::error::Outage;
pub use crate::events::behavior::{AnyBehavior, IntoBehavior};
pub use crate::events::hub::EventHub;
pub use crate::events::{Behaviors, Event, EventType, Events, Handler, Outcome};
pub use crate::i18n::extract::scan as scan_messages;
pub use crate::identity::IdentityClass;
pub use crate::model::convert::{Lenient, text_of};
pub use crate::model::definition::{AttributeInfo, Definition, ModelRegistration, sounds_secret};
pub use crate::model::derived::{Derived, DerivedFallback};
pub use crate::model::export::{debug as debug_model, serialize as serialize_model};
pub use crate::model::state::{AnyModel, ModelState, Related, Slot};
pub use crate::model::validation::check_uniqueness;
pub use crate::model::view::{
    CLASS_FIELD, KEY_FIELD, Kind, MODEL_FIELD, ModelClasses, SCENARIO_FIELD, for_view, is_for_view,
};
pub use crate::model::{Addressable, Attribute, Form, Model};
pub use crate::mutex::remote::{RemoteLock, hold as hold_remote_lock};
pub use crate::opaque::Opaque;
pub use crate::sources::{BuiltIn, Library};
pub use crate::tasks::Tasks;
pub use crate::wildcard::matches_wildcard;
pub use crate::{Error, Result};

/// A boxed future that can move between threads.
pub type BoxFuture<'a, T> = std::pin::Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// A type that a `#[config]` field can have.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from config",
    note = "derive `Clone` and `serde::Deserialize` for it"
)]
pub trait Property: Sized + Send + 'static {
    /// The recipe of the property `key`.
    fn plan(plan: &mut Plan, key: &str, default: Option<fn() -> Self>) -> Recipe<Self>;
}

#[diagnostic::do_not_recommend]
impl<T: serde::de::DeserializeOwned + Clone + Send + Sync + 'static> Property for T {
    fn plan(plan: &mut Plan, key: &str, default: Option<fn() -> T>) -> Recipe<T> {
        match default {
            Some(default) => Recipe::ready(plan.optional(key, default)),
            None => plan.required(key).into(),
        }
    }
}

/// The recipe of a `#[config]` field.
pub fn property<T: Property>(plan: &mut Plan, key: &str, default: Option<fn() -> T>) -> Recipe<T> {
    T::plan(plan, key, default)
}

/// The recipe of a `#[state]` field.
pub fn state<T: Send + 'static>(value: fn() -> T) -> Recipe<T> {
    Recipe::new(value, |value, _| std::future::ready(Ok(value())))
}

/// Injects a clone of a `#[component(handle)]` class.
pub fn handle<T: Clone + Send + Sync + 'static>(
    plan: &mut Plan,
    dependency: &Dependency,
) -> Recipe<T> {
    <std::sync::Arc<T> as Inject>::inject(plan, dependency).map(|shared| T::clone(&shared))
}

/// Keeps a trait that only adds methods to the builder from being implemented elsewhere, so that it can grow.
pub trait IsBuilder {}

impl IsBuilder for crate::application::AppBuilder {}
