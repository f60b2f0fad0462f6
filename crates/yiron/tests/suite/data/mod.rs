//! Records and slugs, on a real SQLite file.

mod records;
mod shop;
mod slug_rules;
mod sluggable;
