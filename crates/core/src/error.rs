//! The one error type of the framework.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::borrow::Cow;
use std::error::Error as StdError;
use std::fmt;

/// `Result` with [`Error`] as its default error.
pub type Result<T, E = Error> = std::result::Result<T, E>;

type Source = Box<dyn StdError + Send + Sync>;

/// A failure with an HTTP status, a message fit for the public and a private source.
///
/// Any standard error converts into it with `?`, as a 500 whose cause reaches the log and never
/// the visitor. That blanket conversion is why it does not implement [`std::error::Error`] itself.
pub struct Error(Box<Inner>);

struct Inner {
    status: u16,
    code: i64,
    message: Cow<'static, str>,
    backtrace: Option<Backtrace>,
    /// What was being done, innermost first.
    context: Vec<String>,
    source: Option<Source>,
}

impl Error {
    /// An error whose `message` is shown to the visitor.
    pub fn new(status: u16, message: impl Into<Cow<'static, str>>) -> Self {
        Self(Box::new(Inner {
            status,
            code: 0,
            message: message.into(),
            // Capturing is slow, so a release build does it only when `RUST_BACKTRACE` asks.
            backtrace: (status >= 500).then(|| {
                if cfg!(debug_assertions) {
                    Backtrace::force_capture()
                } else {
                    Backtrace::capture()
                }
            }),
            context: Vec::new(),
            source: None,
        }))
    }

    /// A 400 whose `message` is shown to the visitor.
    pub fn bad_request(message: impl Into<Cow<'static, str>>) -> Self {
        Self::new(400, message)
    }

    /// A 403 whose `message` is shown to the visitor.
    pub fn forbidden(message: impl Into<Cow<'static, str>>) -> Self {
        Self::new(403, message)
    }

    /// A 404.
    pub fn not_found() -> Self {
        Self::new(404, "There is no page at this address.")
    }

    /// A 500. `cause`, an error or a string, stays private.
    pub fn internal(cause: impl Into<Source>) -> Self {
        Self::new(500, "Something went wrong on our side.").with_source(cause)
    }

    /// A 503, for when a server that the site needs is away. `cause` stays private.
    pub fn unavailable(cause: impl Into<Source>) -> Self {
        Self::new(503, "The site is not available just now.").with_source(cause)
    }

    /// Sets a number that tells this error from others with its status. API clients see it.
    #[must_use]
    pub fn with_code(mut self, code: i64) -> Self {
        self.0.code = code;
        self
    }

    /// Sets the private cause.
    #[must_use]
    pub fn with_source(mut self, source: impl Into<Source>) -> Self {
        self.0.source = Some(source.into());
        self
    }

    /// Adds a private note on what was being done.
    #[must_use]
    pub fn context(mut self, doing: impl Into<String>) -> Self {
        self.0.context.push(doing.into());
        self
    }

    /// The HTTP status.
    pub fn status(&self) -> u16 {
        self.0.status
    }

    /// The application's own number for it: 0 unless set.
    pub fn code(&self) -> i64 {
        self.0.code
    }

    /// Where a server error was made, if that was captured.
    pub fn backtrace(&self) -> Option<&Backtrace> {
        self.0
            .backtrace
            .as_ref()
            .filter(|it| it.status() == BacktraceStatus::Captured)
    }

    /// The message that may be shown to anyone.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The private cause.
    pub fn source(&self) -> Option<&(dyn StdError + Send + Sync + 'static)> {
        self.0.source.as_deref()
    }

    /// The private cause, if it is an `E`.
    pub fn downcast_ref<E: StdError + 'static>(&self) -> Option<&E> {
        self.source()?.downcast_ref()
    }
}

/// Submitted by a crate that knows which of its errors mean that a server is away.
pub struct Outage(pub fn(&(dyn StdError + 'static)) -> bool);

inventory::collect!(Outage);

impl<E: StdError + Send + Sync + 'static> From<E> for Error {
    fn from(source: E) -> Self {
        if inventory::iter::<Outage>().any(|Outage(is_it)| is_it(&source)) {
            return Self::unavailable(source);
        }
        Self::internal(source)
    }
}

/// The whole story, private parts included: for logs and terminals, not for pages.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for doing in self.0.context.iter().rev() {
            write!(f, "{doing}: ")?;
        }
        let Some(source) = self.source() else {
            return f.write_str(self.message());
        };
        let mut text = source.to_string();
        for cause in std::iter::successors(source.source(), |&cause| cause.source()) {
            // Many errors already quote their cause.
            let cause = cause.to_string();
            if !text.contains(&cause) {
                text = format!("{text}: {cause}");
            }
        }
        f.write_str(&text)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {self}", self.status())
    }
}

/// Turns a missing value into a 404.
pub trait OrNotFound<T> {
    /// The value, or [`Error::not_found`].
    fn or_not_found(self) -> Result<T>;
}

impl<T> OrNotFound<T> for Option<T> {
    fn or_not_found(self) -> Result<T> {
        self.ok_or_else(Error::not_found)
    }
}
