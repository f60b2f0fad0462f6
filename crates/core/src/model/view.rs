//! Tells a model that it is being serialised for a view.
//!
//! A view needs to know a record's class and key to link to it, and a JSON export must not show
//! them. Serde passes no context, so the difference travels in a flag on the thread.

use std::cell::Cell;

/// The field that holds a record's class in a view.
pub const CLASS_FIELD: &str = "$class";
/// The field that lists a record's key attributes in a view.
pub const KEY_FIELD: &str = "$key";

thread_local!(static FOR_VIEW: Cell<bool> = const { Cell::new(false) });

/// Runs `serialize` with the flag set.
pub fn for_view<T>(serialize: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            FOR_VIEW.set(self.0);
        }
    }
    let _restore = Restore(FOR_VIEW.replace(true));
    serialize()
}

/// Whether the flag is set.
pub fn is_for_view() -> bool {
    FOR_VIEW.get()
}
