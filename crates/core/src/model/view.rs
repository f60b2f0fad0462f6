//! Tells a model that it is being serialised for a view.
//!
//! A view needs to know a record's class and key to link to it, and a JSON export must not show
//! them. Serde passes no context, so the difference travels in a flag on the thread.

use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use chrono::{DateTime, FixedOffset, Local, Utc};
use rust_decimal::Decimal;

use super::definition::Definition;
use super::state::AnyModel;

/// The field that holds a record's class in a view.
pub const CLASS_FIELD: &str = "$class";

/// The field that lists a record's key attributes in a view.
pub const KEY_FIELD: &str = "$key";

/// The field that holds the number of a model's class in [`ModelClasses`].
pub const MODEL_FIELD: &str = "$model";

/// The field that holds a model's scenario, unless that is the default.
pub const SCENARIO_FIELD: &str = "$scenario";

/// The classes of the models that a view has been given, for their labels and rules.
#[derive(Default)]
pub struct ModelClasses {
    classes: BTreeMap<u64, Arc<Definition>>,
    /// Whether one of the models has failed its validation.
    pub has_errors: bool,
}

impl ModelClasses {
    /// The class with this number.
    pub fn get(&self, number: &u64) -> Option<&Arc<Definition>> {
        self.classes.get(number)
    }

    /// Whether no model has been met.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.classes.is_empty()
    }

    /// Adds what another has met.
    pub fn extend(&mut self, other: Self) {
        self.classes.extend(other.classes);
        self.has_errors |= other.has_errors;
    }
}

thread_local!(static FOR_VIEW: RefCell<Option<ModelClasses>> = const { RefCell::new(None) });

/// Runs `serialize` with the flag set, and adds the classes that it meets to `classes`.
pub fn for_view<T>(classes: &mut ModelClasses, serialize: impl FnOnce() -> T) -> T {
    struct Restore<'c>(&'c mut ModelClasses, Option<ModelClasses>);

    impl Drop for Restore<'_> {
        fn drop(&mut self) {
            *self.0 = FOR_VIEW.replace(self.1.take()).unwrap_or_default();
        }
    }

    let outer = FOR_VIEW.replace(Some(std::mem::take(classes)));
    let _restore = Restore(classes, outer);
    serialize()
}

/// Whether the flag is set.
pub fn is_for_view() -> bool {
    FOR_VIEW.with_borrow(Option::is_some)
}

/// What sort of input suits the type of an attribute.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Kind {
    Integer,
    Number,
    /// A number that is serialised as text.
    Decimal,
    Boolean,
    Date,
    Time,
    /// A date and time with an offset.
    Moment,
    File,
    Files,
    Other,
}

/// The number of a class and the kinds of its attributes, noted when a view first gets one of its models.
#[derive(Default)]
pub(crate) struct Seen(OnceLock<(u64, Vec<Kind>)>);

/// A copy of a definition becomes another class.
impl Clone for Seen {
    fn clone(&self) -> Self {
        Self::default()
    }
}

pub(crate) fn kind_of(model: &dyn AnyModel, name: &str) -> Kind {
    macro_rules! holds {
        ($($type:ty),*) => { $(model.holds::<$type>(name))||* };
    }
    let is_list = model
        .named_slot(name)
        .is_some_and(|slot| (slot as &dyn Any).is::<Vec<super::UploadedFile>>());
    let kinds = [
        (
            holds!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize),
            Kind::Integer,
        ),
        (holds!(f32, f64), Kind::Number),
        (holds!(Decimal), Kind::Decimal),
        (holds!(bool), Kind::Boolean),
        (holds!(chrono::NaiveDate), Kind::Date),
        (holds!(chrono::NaiveTime), Kind::Time),
        (
            holds!(DateTime<Utc>, DateTime<FixedOffset>, DateTime<Local>),
            Kind::Moment,
        ),
        (is_list, Kind::Files),
        (holds!(super::UploadedFile), Kind::File),
    ];
    kinds
        .into_iter()
        .find_map(|(is_it, kind)| is_it.then_some(kind))
        .unwrap_or(Kind::Other)
}

/// Notes the class of a model that is being serialised for a view, and gives its number.
pub(super) fn meet(model: &dyn AnyModel) -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let definition = model.definition();
    let kinds = || {
        definition
            .names()
            .into_iter()
            .map(|name| kind_of(model, name))
            .collect()
    };
    let (number, _) = definition
        .seen
        .0
        .get_or_init(|| (NEXT.fetch_add(1, Ordering::Relaxed), kinds()));
    FOR_VIEW.with_borrow_mut(|classes| {
        if let Some(classes) = classes {
            classes
                .classes
                .entry(*number)
                .or_insert_with(|| definition.clone());
            classes.has_errors |= !model.model_state().errors.is_empty();
        }
    });
    *number
}

impl Definition {
    /// The kind of an attribute, once a view has had a model of the class.
    pub fn kind(&self, attribute: &str) -> Option<Kind> {
        self.seen.0.get()?.1.get(self.position(attribute)?).copied()
    }
}
