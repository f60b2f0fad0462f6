//! The controllers under `/api`.

mod author;
mod post;
