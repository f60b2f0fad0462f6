//! Finds out which of the kernel's traits a derived component implements.
//!
//! An inherent method wins over a trait's, but only where its bounds hold. So each call below picks
//! the real thing if the type has the trait, and the fallback otherwise. Users therefore cannot
//! write `impl Init` and have it silently ignored for want of an attribute.

use std::marker::PhantomData;

use super::{ClassBuilder, Init};
use crate::__private::BoxFuture;
use crate::Result;
use crate::application::module::ModuleDefaults;
use crate::application::{Bootstrap, Module};
use crate::events::behavior::{AnyBehavior, Behavior, Handled};

#[doc(hidden)]
pub struct Probe<T>(pub PhantomData<fn() -> T>);

#[doc(hidden)]
impl<T: Init> Probe<T> {
    pub fn init(self, object: &mut T) -> BoxFuture<'_, Result<()>> {
        Box::pin(object.init())
    }
}

#[doc(hidden)]
impl<T: Bootstrap> Probe<T> {
    pub fn bootstrap(self, class: ClassBuilder<T>) -> ClassBuilder<T> {
        class.implements::<dyn Bootstrap>(|it| it)
    }
}

#[doc(hidden)]
impl<T: Behavior> Probe<T> {
    pub fn behavior(self, class: ClassBuilder<T>) -> ClassBuilder<T> {
        class
            .implements::<dyn AnyBehavior>(|it| it)
            .fact(Handled::by::<T>())
    }
}

#[doc(hidden)]
impl<T: Module> Probe<T> {
    pub fn module(self, class: ClassBuilder<T>) -> ClassBuilder<T> {
        class.fact(ModuleDefaults(T::config))
    }
}

#[doc(hidden)]
pub trait ProbeFallback<T>: Sized {
    fn init(self, _: &mut T) -> std::future::Ready<Result<()>> {
        std::future::ready(Ok(()))
    }

    fn bootstrap(self, class: ClassBuilder<T>) -> ClassBuilder<T> {
        class
    }

    fn behavior(self, class: ClassBuilder<T>) -> ClassBuilder<T> {
        class
    }

    fn module(self, class: ClassBuilder<T>) -> ClassBuilder<T> {
        class
    }
}

impl<T> ProbeFallback<T> for Probe<T> {}
