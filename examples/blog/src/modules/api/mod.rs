//! The REST API.

mod controllers;
