//! Classes: the types that config can name.

mod builder;
pub(crate) mod probe;
pub(crate) mod registry;

use std::any::{Any, TypeId};
use std::sync::Arc;

pub use builder::ClassBuilder;

use crate::Result;
use crate::check::Origin;
use crate::di::{Lifetime, Plan, Recipe};
use crate::events::{Behaviors, EventType};

/// A type that the container can build from config. Usually derived.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a component",
    note = "add `#[derive(Component)]` to it"
)]
pub trait Component: Sized + Send + Sync + 'static {
    /// States what the class is: its traits, events and lifetime.
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class
    }

    /// Reads the object's config and asks for its dependencies. This runs in the boot check, so it
    /// must open no connection; the recipe runs when the object is first used.
    fn plan(plan: &mut Plan) -> Recipe<Self>;
}

/// The init hook of a derived component, run once its fields are set.
pub trait Init {
    /// Finishes the object. On an error it is dropped, and its next use starts over.
    fn init(&mut self) -> impl Future<Output = Result<()>> + Send;
}

/// A built object of any class.
pub(crate) type Object = Arc<dyn Any + Send + Sync>;

/// Views an object as a `T`: its own type or one of its traits.
pub(crate) type Cast<T> = Arc<dyn Fn(Object) -> Option<Arc<T>> + Send + Sync>;

type PlanObject = dyn Fn(&mut Plan) -> Recipe<Object> + Send + Sync;

/// All that the framework knows about a class.
#[doc(hidden)]
#[derive(Clone)]
pub struct Class {
    path: String,
    pub(crate) type_id: Option<TypeId>,
    pub(crate) origin: Origin,
    pub(crate) crate_dir: Option<&'static str>,
    pub(crate) lifetime: Option<Lifetime>,
    pub(crate) plan: Option<Arc<PlanObject>>,
    pub(crate) provides: Vec<Provided>,
    pub(crate) events: Vec<EventType>,
    pub(crate) behaviors: Option<fn() -> Behaviors>,
    /// What other crates know about it, such as the actions of a controller.
    facts: Vec<Object>,
}

#[derive(Clone)]
pub(crate) struct Provided {
    pub(crate) type_id: TypeId,
    pub(crate) path: &'static str,
    /// The `Cast` to that type.
    cast: Object,
}

impl Class {
    /// The name without its module path.
    pub fn name(&self) -> &str {
        short_name(&self.path)
    }

    /// The name with its module path.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The Rust module that it is defined in.
    pub fn module_path(&self) -> &str {
        without_generics(&self.path)
            .rsplit_once("::")
            .map_or("", |(module, _)| module)
    }

    /// Where it is defined.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// Whether its objects can be used as a `T`.
    pub fn is<T: ?Sized + 'static>(&self) -> bool {
        self.is_type(TypeId::of::<T>())
    }

    pub(crate) fn is_type(&self, type_id: TypeId) -> bool {
        self.provides
            .iter()
            .any(|provided| provided.type_id == type_id)
    }

    pub(crate) fn cast<T: ?Sized + 'static>(&self) -> Option<Cast<T>> {
        self.provides
            .iter()
            .find_map(|provided| provided.cast.downcast_ref().cloned())
    }

    /// The fact of type `F`.
    pub fn fact<F: Any + Send + Sync>(&self) -> Option<Arc<F>> {
        self.facts
            .iter()
            .find_map(|fact| fact.clone().downcast().ok())
    }
}

fn without_generics(path: &str) -> &str {
    let path = path.strip_prefix("dyn ").unwrap_or(path);
    path.split(['<', ' ']).next().unwrap_or(path)
}

/// `Cache` for `dyn app::cache::Cache<u8> + Send`.
#[doc(hidden)]
pub fn short_name(path: &str) -> &str {
    without_generics(path).rsplit("::").next().unwrap_or(path)
}

/// Whether `name` is `path` or a tail of it, such as `admin::PostController`.
pub(crate) fn is_named(path: &str, name: &str) -> bool {
    let head = without_generics(path).strip_suffix(name);
    path == name || head.is_some_and(|head| head.is_empty() || head.ends_with("::"))
}
