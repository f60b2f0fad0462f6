//! The time as stores write it.

/// Milliseconds since 1970.
pub fn now_millis() -> i64 {
    chrono::Utc::now().timestamp_millis()
}

/// The time in milliseconds since 1970 when `duration` from now has passed.
pub fn millis_after(duration: std::time::Duration) -> i64 {
    now_millis().saturating_add(duration.as_millis().try_into().unwrap_or(i64::MAX))
}

/// A chore, such as removing what has expired, that is done at most once in a while.
#[derive(Default)]
pub struct Chore(std::sync::atomic::AtomicI64);

impl Chore {
    /// Whether `seconds` have passed since this last said yes. It says so to one caller.
    pub fn is_due(&self, seconds: i64) -> bool {
        use std::sync::atomic::Ordering::Relaxed;
        let now = now_millis();
        let next = |last: i64| (now.saturating_sub(last) >= seconds * 1000).then_some(now);
        self.0.fetch_update(Relaxed, Relaxed, next).is_ok()
    }
}

/// The milliseconds since `start`, as the log writes them.
pub fn millis_since(start: std::time::Instant) -> String {
    format!("{:.3}", start.elapsed().as_secs_f64() * 1000.0)
}
