//! The class of a module.

use crate::Result;
use crate::class::Component;
use crate::config::Config;
use crate::di::{Plan, Recipe};

/// Marks a component as the class of a module: an application in miniature, mounted under an id.
///
/// Its controllers are those in the `controllers` module beside it, and its views are in the
/// `views` folder beside its source, or at the top of the crate if the class is in `lib.rs`.
pub trait Module: Component {
    /// The module's own config: components, params, nested modules and so on. What the application
    /// writes under `[modules.<id>]` is laid over it.
    fn config() -> Result<Config> {
        Ok(Config::default())
    }
}

/// The fact that marks a class as a module's.
pub(crate) struct ModuleDefaults(pub(crate) fn() -> Result<Config>);

/// The class of the application, and of a module that names none.
pub(super) struct PlainModule;

impl Component for PlainModule {
    fn plan(_: &mut Plan) -> Recipe<Self> {
        Recipe::new((), |(), _| std::future::ready(Ok(Self)))
    }
}
