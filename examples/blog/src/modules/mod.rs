//! The modules, which `config/admin.toml` and `config/api.toml` mount.

mod admin;
mod api;
