//! The rules as they were written, for what lists or describes them.

use parking_lot::Mutex;

use crate::http::Method;

/// One rule.
#[derive(Clone)]
pub struct Address {
    /// The methods that it takes. None stands for all.
    pub verbs: Vec<Method>,
    /// Its pattern, with the prefixes of its groups.
    pub pattern: String,
    /// Its suffix.
    pub suffix: String,
    /// Its route, which may have parameters.
    pub route: String,
}

#[derive(Default)]
pub(crate) struct Addresses(pub(crate) Mutex<Vec<Address>>);
