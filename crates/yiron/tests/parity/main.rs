//! Compares Yiron with results recorded from Yii 2.
//!
//! To add a topic, write a module with one `#[test]` that calls `runner::run` or
//! `runner::run_async` with the name of its file in `cases/`, and list the module here.

mod aliases;
mod config_merge;
mod dispatch;
mod filters;
mod requests;
mod responses;
mod runner;
mod site;
mod urls;
