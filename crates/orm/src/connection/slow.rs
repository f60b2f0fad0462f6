//! Waits for a slow statement, until it is abandoned or its connection turns out to be dead.

use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Wake, Waker};
use std::time::Duration;

use sea_orm::sqlx;
use tokio::runtime::Handle;
use tokio::time::sleep;
use yiron_core::__private::BoxFuture;

use super::command::{Caller, Command, Reply};
use super::failure::io_error;
use super::monitor::{Activity, Peer};
use super::server::Server;

/// After this long without a byte, the server is asked what the connection is doing.
const SILENCE: Duration = Duration::from_millis(1500);

/// The longest pause between such questions about a statement that is simply slow.
const LONGEST_PAUSE: Duration = Duration::from_secs(8);

/// The bytes a second that the slowest link is taken to carry. Sending wakes nobody.
const SLOWEST_LINK: usize = 50_000;

type Work<'a> = BoxFuture<'a, sqlx::Result<Reply>>;

/// Waits for a slow statement of SQLite, and interrupts it if it is abandoned.
pub(super) async fn interruptible(
    work: &mut Work<'_>,
    interrupt: &AtomicBool,
    caller: &Caller,
) -> sqlx::Result<Reply> {
    tokio::select! {
        biased;
        result = &mut *work => return result,
        () = caller.leaves() => interrupt.store(true, Ordering::Relaxed),
    }
    let result = work.await;
    interrupt.store(false, Ordering::Relaxed);
    result
}

/// Watches over a slow statement on a server.
pub(super) struct Watch<'a> {
    pub(super) server: &'a Server,
    pub(super) peer: &'a Peer,
    /// The runtime that waits on the connection's socket.
    pub(super) runtime: &'a Handle,
}

impl Watch<'_> {
    /// The result of `work`, or an error once it is abandoned or its connection is found dead.
    pub(super) async fn over(
        &self,
        work: &mut Work<'_>,
        command: &Command,
        caller: &Caller,
    ) -> sqlx::Result<Reply> {
        let has_stirred = Arc::<AtomicBool>::default();
        let work = std::future::poll_fn(|task| {
            let waker = Arc::new(NotingWaker(task.waker().clone(), has_stirred.clone())).into();
            Pin::new(&mut *work).poll(&mut Context::from_waker(&waker))
        });
        let sending = Duration::from_secs((command.size() / SLOWEST_LINK) as u64);
        let dies = pin!(self.dies(sending, &has_stirred));
        tokio::select! {
            biased;
            result = work => result,
            () = caller.leaves() => Err(io_error("the statement was abandoned")),
            () = dies => Err(io_error("the connection has gone silent")),
        }
    }

    /// Returns once the server has twice been found not to work on a connection that stays silent.
    async fn dies(&self, sending: Duration, has_stirred: &AtomicBool) {
        let mut pause = SILENCE;
        let mut was_idle = false;
        sleep(sending + pause).await;
        loop {
            // The answer may be there, unnoticed because the socket's thread is blocked.
            self.runtime.spawn(tokio::task::yield_now()).await.ok();
            let is_idle = !has_stirred.swap(false, Ordering::Relaxed)
                && self.peer.activity(self.server).await == Activity::NotWorking;
            if is_idle && was_idle {
                return;
            }
            was_idle = is_idle;
            pause = LONGEST_PAUSE.min(pause * 2);
            sleep(if is_idle { SILENCE / 2 } else { pause }).await;
        }
    }
}

/// Notes that a future was woken, which for a driver means that its socket has stirred.
struct NotingWaker(Waker, Arc<AtomicBool>);

impl Wake for NotingWaker {
    fn wake(self: Arc<Self>) {
        self.1.store(true, Ordering::Relaxed);
        self.0.wake_by_ref();
    }
}
