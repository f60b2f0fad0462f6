//! The controllers under `/admin`.

mod author;
mod comment;
mod post;
mod slug;
