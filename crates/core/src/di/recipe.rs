//! The checked way to make a value.

use std::sync::Arc;

use super::Scope;
use crate::__private::BoxFuture;
use crate::{Error, Result};

/// Makes a `T` on demand. Clones are cheap.
pub struct Recipe<T>(Arc<dyn Fn(Scope) -> BoxFuture<'static, Result<T>> + Send + Sync>);

impl<T: Send + 'static> Recipe<T> {
    /// A recipe that runs `make` with a clone of `parts`, which usually holds other recipes.
    pub fn new<P, F>(parts: P, make: impl Fn(P, Scope) -> F + Send + Sync + 'static) -> Self
    where
        P: Clone + Send + Sync + 'static,
        F: Future<Output = Result<T>> + Send + 'static,
    {
        Self(Arc::new(move |scope| Box::pin(make(parts.clone(), scope))))
    }

    /// A recipe that clones `value`.
    pub fn ready(value: T) -> Self
    where
        T: Clone + Sync,
    {
        Self::new(value, |value, _| std::future::ready(Ok(value)))
    }

    /// Stands in for a recipe whose plan reported a mistake. The application does not start then,
    /// so this never runs.
    pub fn broken() -> Self {
        Self::new((), |(), _| {
            std::future::ready(Err(Error::internal("its config has a mistake")))
        })
    }

    /// A recipe that passes this one's result through `convert`.
    pub fn map<U: Send + 'static>(
        self,
        convert: impl Fn(T) -> U + Send + Sync + 'static,
    ) -> Recipe<U> {
        Recipe::new(
            (self, Arc::new(convert)),
            |(recipe, convert), scope| async move { recipe.make(&scope).await.map(&*convert) },
        )
    }

    /// Makes the value, with the request-scoped objects of `scope`.
    pub fn make(&self, scope: &Scope) -> BoxFuture<'static, Result<T>> {
        self.0(scope.clone())
    }
}

impl<T> Clone for Recipe<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// [`Recipe::ready`] for a value, [`Recipe::broken`] for none.
impl<T: Clone + Send + Sync + 'static> From<Option<T>> for Recipe<T> {
    fn from(value: Option<T>) -> Self {
        value.map_or_else(Self::broken, Self::ready)
    }
}

/// Makes each value in order.
impl<T: Send + 'static> FromIterator<Recipe<T>> for Recipe<Vec<T>> {
    fn from_iter<I: IntoIterator<Item = Recipe<T>>>(recipes: I) -> Self {
        let recipes: Arc<[Recipe<T>]> = recipes.into_iter().collect();
        Self::new(recipes, |recipes, scope| async move {
            let mut values = Vec::with_capacity(recipes.len());
            for recipe in recipes.iter() {
                values.push(recipe.make(&scope).await?);
            }
            Ok(values)
        })
    }
}
