//! The time as stores write it.

/// Milliseconds since 1970.
pub fn now_millis() -> i64 {
    chrono::Utc::now().timestamp_millis()
}

/// The time in milliseconds since 1970 when `duration` from now has passed.
pub fn millis_after(duration: std::time::Duration) -> i64 {
    now_millis().saturating_add(duration.as_millis().try_into().unwrap_or(i64::MAX))
}
