//! Functions whose arguments are injected.

use std::sync::Arc;

use super::{Inject, Plan, Recipe};

/// A function or closure of up to eight arguments, each of which implements [`Inject`].
///
/// Because its dependencies are in its signature, the boot check sees them without calling it.
#[diagnostic::on_unimplemented(
    message = "this is not a factory",
    note = "a factory is a function whose arguments can all be injected, such as `Db` or `Arc<Service>`"
)]
pub trait Factory<Args>: Send + Sync + 'static {
    /// What the function returns.
    type Output: Send + 'static;

    #[doc(hidden)]
    fn plan(self: Arc<Self>, plan: &mut Plan) -> Recipe<Self::Output>;
}

macro_rules! factories {
    () => { factories!(@one); };
    ($first:ident $($rest:ident)*) => {
        factories!(@one $first $($rest)*);
        factories!($($rest)*);
    };
    (@one $($arg:ident)*) => {
        #[allow(non_snake_case, unused_variables, reason = "the arguments are named after their types")]
        impl<Function, R, $($arg: Inject),*> Factory<($($arg,)*)> for Function
        where
            Function: Fn($($arg),*) -> R + Send + Sync + 'static,
            R: Send + 'static,
        {
            type Output = R;

            fn plan(self: Arc<Self>, plan: &mut Plan) -> Recipe<R> {
                let parts = (self, $(plan.dependency::<$arg>(None, None),)*);
                Recipe::new(parts, |(function, $($arg,)*), scope| async move {
                    $(let $arg = $arg.make(&scope).await?;)*
                    Ok(function($($arg),*))
                })
            }
        }
    };
}

factories!(A B C D E F G H);
