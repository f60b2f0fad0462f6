//! Compares Yiron with results recorded from Yii 2.
//!
//! To add a topic, write a module with one `#[test]` that calls `runner::run` or
//! `runner::run_async` with the name of its file in `cases/`, and list the module here.

mod access;
mod aliases;
mod conditions;
mod config_merge;
mod data;
mod dispatch;
mod filters;
mod html;
mod i18n;
mod inflector;
mod models;
mod rbac;
mod requests;
mod responses;
mod rest;
mod rest_records;
mod rules;
mod runner;
mod security;
mod site;
mod sluggable;
mod urls;
mod views;
