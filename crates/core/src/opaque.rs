//! Keeps builds quick.
//!
//! For each future that has to be `Send`, the compiler goes through all that it can reach. From a
//! handle that is most of the framework. A trait object ends that walk, for one indirect call.

/// A `T` of which the compiler sees only that it is `Send` and `Sync`.
pub struct Opaque<T>(Box<dyn AsRef<T> + Send + Sync>);

struct Holder<T>(T);

impl<T> AsRef<T> for Holder<T> {
    fn as_ref(&self) -> &T {
        &self.0
    }
}

impl<T: Send + Sync + 'static> Opaque<T> {
    /// Wraps it.
    pub fn new(value: T) -> Self {
        Self::with(|| value)
    }

    /// Makes it where it will stay, which spares a large one a copy.
    #[inline]
    pub fn with(make: impl FnOnce() -> T) -> Self {
        let holder = Box::write(Box::new_uninit(), Holder(make()));
        Self(holder)
    }
}

impl<T> std::ops::Deref for Opaque<T> {
    type Target = T;

    fn deref(&self) -> &T {
        (*self.0).as_ref()
    }
}
