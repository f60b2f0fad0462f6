//! The blog's controllers. Being in this module is what gives them their routes.

mod author;
mod password;
mod post;
mod site;
