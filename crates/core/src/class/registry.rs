//! The closed set of classes: those that macros registered at link time, and those added in code.

use std::any::TypeId;
use std::sync::Arc;

use super::{Class, is_named};
use crate::check::{Mistake, Origin, quoted};

/// Submitted by a macro that defines a class.
#[doc(hidden)]
pub struct Registration(pub fn() -> Class);

/// Submitted by a macro that adds to the class of a type, as `#[controller]` does.
#[doc(hidden)]
pub struct Extension(pub fn() -> TypeId, pub fn(Class) -> Class);

inventory::collect!(Registration);
inventory::collect!(Extension);

pub(crate) struct Registry(Vec<Arc<Class>>);

impl Registry {
    pub(crate) fn new(from_code: impl IntoIterator<Item = Class>) -> Self {
        let linked = inventory::iter::<Registration>().map(|registration| registration.0());
        let mut classes: Vec<Arc<Class>> = Vec::new();
        for mut class in from_code.into_iter().chain(linked) {
            let is_same =
                |other: &Arc<Class>| other.type_id == class.type_id && other.path == class.path;
            if classes.iter().any(is_same) {
                continue;
            }
            for Extension(type_id, extend) in inventory::iter::<Extension> {
                if class.type_id == Some(type_id()) {
                    class = extend(class);
                }
            }
            classes.push(Arc::new(class));
        }
        // Link order is arbitrary; messages should not be.
        classes.sort_by(|a, b| a.path.cmp(&b.path));
        Self(classes)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Arc<Class>> {
        self.0.iter()
    }

    pub(crate) fn of_type(&self, type_id: TypeId) -> Option<Arc<Class>> {
        self.all()
            .find(|class| class.type_id == Some(type_id))
            .cloned()
    }

    /// The class called `name` among those that fit; `what` words the kind that is wanted.
    pub(crate) fn find(
        &self,
        name: &str,
        at: &Origin,
        what: &str,
        fits: &dyn Fn(&Class) -> bool,
    ) -> Result<Arc<Class>, Mistake> {
        let named = self.all().filter(|class| is_named(&class.path, name));
        let (mut fitting, others): (Vec<_>, Vec<_>) = named.partition(|class| fits(class));
        // A whole path has no longer form that could tell it from the paths that end in it.
        if fitting.iter().any(|class| class.path == name) {
            fitting.retain(|class| class.path == name);
        }
        match (fitting.as_slice(), others.is_empty()) {
            ([class], _) => Ok(Arc::clone(class)),
            ([], false) => Err(Mistake::new(
                at,
                format!("`{name}` exists, but is no {what}"),
            )),
            ([], true) => {
                let valid = self.all().filter(|class| fits(class));
                let valid = valid.map(|class| {
                    if name.contains("::") {
                        class.path()
                    } else {
                        class.name()
                    }
                });
                Err(Mistake::new(at, format!("`{name}` is not a known {what}"))
                    .suggest(name, valid))
            }
            (several, _) => Err(ambiguous(
                name,
                at,
                several.iter().map(|class| class.path()),
            )),
        }
    }
}

pub(crate) fn ambiguous<'a>(
    name: &str,
    at: &Origin,
    paths: impl Iterator<Item = &'a str>,
) -> Mistake {
    Mistake::new(
        at,
        format!("`{name}` is ambiguous; write one of {}", quoted(paths)),
    )
}
