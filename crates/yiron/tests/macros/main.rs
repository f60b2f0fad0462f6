//! What the macros accept. As cases of trybuild, these would make it build all dependencies again.

mod component;
mod handler;
