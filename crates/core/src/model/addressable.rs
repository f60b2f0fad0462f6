//! What a link needs to know of a record.

/// A loaded record that a link can point to.
#[diagnostic::on_unimplemented(
    message = "a link cannot point to `{Self}`",
    note = "pass a record, or name the parameter: `route!(\"view\", id = 7)`"
)]
pub trait Addressable: Sync {
    /// The path of its class, as [`std::any::type_name`] gives it.
    fn class(&self) -> &str;

    /// The attributes of its primary key.
    fn key_attributes(&self) -> Vec<&str>;

    /// An attribute as text: `slug`, or `author.slug` through a loaded relation.
    fn attribute(&self, path: &str) -> Option<String>;
}

impl<T: Addressable + ?Sized> Addressable for &T {
    fn class(&self) -> &str {
        T::class(self)
    }

    fn key_attributes(&self) -> Vec<&str> {
        T::key_attributes(self)
    }

    fn attribute(&self, path: &str) -> Option<String> {
        T::attribute(self, path)
    }
}
