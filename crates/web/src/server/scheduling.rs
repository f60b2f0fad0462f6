//! Keeps workers from interrupting each other.
//!
//! Where a proxy or a database shares the machine, two workers often share a core. Linux then lets each
//! one that wakes interrupt the other, which costs about a fifth of a small request. Under its batch
//! policy a thread has the same share of the processor, but waits for its turn.

/// Puts this thread under the batch policy, unless it was started with a policy or a niceness of its own.
#[cfg(target_os = "linux")]
pub(super) fn take_turns() {
    use thread_priority::ThreadPriority;
    use thread_priority::unix::{
        NormalThreadSchedulePolicy::Batch, ThreadSchedulePolicy, set_thread_priority_and_policy,
        thread_native_id,
    };

    /// On that crate's scale, a niceness of 0.
    const USUAL: u8 = 47;

    // The crate cannot read the niceness, which is the 17th field after the name. The policy is the 39th.
    let stat = std::fs::read_to_string("/proc/thread-self/stat").unwrap_or_default();
    let field = |at| stat.rsplit_once(") ")?.1.split(' ').nth(at);
    if [16, 38].map(field) == [Some("0"); 2]
        && let Ok(usual) = USUAL.try_into()
    {
        let policy = ThreadSchedulePolicy::Normal(Batch);
        // A sandbox may refuse, which costs only speed.
        set_thread_priority_and_policy(
            thread_native_id(),
            ThreadPriority::Crossplatform(usual),
            policy,
        )
        .ok();
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn take_turns() {}
