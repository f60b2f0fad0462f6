//! Slug URL rules and the shared slug table of the Yiron web framework
