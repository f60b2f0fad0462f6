//! The rules as they were written, for what lists or describes them.

use parking_lot::Mutex;
use yiron_core::application::Application;

use crate::controllers::table::Table;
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

/// The rules that parse URLs, in their order. One of another class is that class in angle brackets.
pub fn rules(app: &Application) -> Vec<Address> {
    app.shared::<Addresses>().0.lock().clone()
}

/// The route, parameters and class of each action.
pub fn actions(app: &Application) -> Vec<(String, &'static [&'static str], String)> {
    let table = app.shared::<Table>();
    table
        .all()
        .iter()
        .map(|it| {
            (
                it.route.clone(),
                it.params,
                it.controller.class().to_owned(),
            )
        })
        .collect()
}
