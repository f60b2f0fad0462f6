//! Quicker ways to read, each of which gives what the plain way gives. `db.fast_paths = false` turns
//! them all off.

pub(crate) mod inline_reads;
#[cfg(feature = "postgres")]
pub(crate) mod joined_parents;
pub(crate) mod same_worker;
pub(crate) mod shared_counts;
