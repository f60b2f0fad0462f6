//! The blog's own commands.

mod author;
