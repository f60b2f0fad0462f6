//! A model that is not stored.

use super::definition::Definition;
use super::{Fields, Model, Rules, Scenarios};
use crate::class::short_name;
use crate::events::Behaviors;

/// The methods by which a class of models describes itself. They are the same for forms and records.
#[doc(hidden)]
#[macro_export]
macro_rules! model_declarations {
    () => {
        /// Its validation rules. An attribute that no rule names is not loaded.
        fn rules() -> Rules<Self> {
            Rules::default()
        }

        /// The attributes of each scenario, where they do not follow from the rules.
        fn scenarios() -> Scenarios<Self> {
            Scenarios::default()
        }

        /// The name that its input stands under: by default that of its type. `""` is the top level.
        fn form_name() -> &'static str {
            short_name(::core::any::type_name::<Self>())
        }

        /// What an export shows: by default all that is not secret.
        fn fields() -> Fields<Self> {
            Fields::all()
        }

        /// What an export shows only when asked to.
        fn extra_fields() -> Fields<Self> {
            Fields::default()
        }

        /// The behaviours of the class. One set serves all its models.
        fn behaviors() -> Behaviors {
            Behaviors::default()
        }

        #[doc(hidden)]
        fn define(base: Definition) -> Definition {
            let fields = [Self::fields(), Self::extra_fields()];
            base.with(Self::form_name(), Self::rules(), Self::scenarios(), fields)
        }
    };
}

/// The rules and settings of a `#[form]` struct. Implement it even with an empty block.
#[diagnostic::on_unimplemented(message = "`{Self}` needs `impl Form for {Self} {{}}`")]
pub trait Form: Model + Default {
    model_declarations!();

    /// A form with each attribute at its default.
    fn new() -> Self {
        Self::default()
    }
}
