//! The blog's controllers. Being in this module is what gives them their routes.

mod author;
mod feed;
mod password;
mod post;
mod site;
