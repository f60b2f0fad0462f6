//! What the boot check reports: each mistake with its place and the nearest valid spelling.

mod origin;
mod suggest;

use std::fmt;

pub use origin::Origin;

/// One thing wrong with the config, the wiring or a template.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    origin: Origin,
    message: String,
    suggestion: Option<String>,
}

impl Mistake {
    /// A mistake found at `origin`.
    pub fn new(origin: &Origin, message: impl Into<String>) -> Self {
        Self {
            origin: origin.clone(),
            message: message.into(),
            suggestion: None,
        }
    }

    /// Suggests the one of `valid` that is nearest to `written`, if any is near.
    #[must_use]
    pub fn suggest<S: AsRef<str>>(
        mut self,
        written: &str,
        valid: impl IntoIterator<Item = S>,
    ) -> Self {
        self.suggestion = suggest::nearest(written, valid);
        self
    }

    /// Like [`suggest`](Self::suggest), but lists `valid` when none of them is near.
    #[must_use]
    pub fn suggest_or_list<S: AsRef<str>>(
        mut self,
        written: &str,
        valid: impl IntoIterator<Item = S>,
    ) -> Self {
        let valid: Vec<S> = valid.into_iter().collect();
        self = self.suggest(written, &valid);
        if self.suggestion.is_none() && !valid.is_empty() {
            self.message = format!("{} (known: {})", self.message, quoted(&valid));
        }
        self
    }

    pub(crate) fn moved_to(self, origin: &Origin) -> Self {
        Self {
            origin: origin.clone(),
            ..self
        }
    }

    /// Where the mistake is.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The nearest valid spelling.
    pub fn suggestion(&self) -> Option<&str> {
        self.suggestion.as_deref()
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.origin, self.message)?;
        match &self.suggestion {
            Some(suggestion) => write!(f, "; did you mean `{suggestion}`?"),
            None => Ok(()),
        }
    }
}

/// Every mistake that one check found, each listed once.
#[derive(Clone, Default)]
pub struct Mistakes(Vec<Mistake>);

impl Mistakes {
    /// Adds a mistake, unless it is listed already.
    pub fn push(&mut self, mistake: Mistake) {
        if !self.0.contains(&mistake) {
            self.0.push(mistake);
        }
    }

    /// `value` if there is no mistake.
    pub fn or<T>(self, value: T) -> Result<T, Self> {
        if self.is_empty() {
            Ok(value)
        } else {
            Err(self)
        }
    }
}

impl std::ops::Deref for Mistakes {
    type Target = [Mistake];

    fn deref(&self) -> &[Mistake] {
        &self.0
    }
}

impl From<Mistake> for Mistakes {
    fn from(mistake: Mistake) -> Self {
        Self(vec![mistake])
    }
}

impl Extend<Mistake> for Mistakes {
    fn extend<I: IntoIterator<Item = Mistake>>(&mut self, mistakes: I) {
        for mistake in mistakes {
            self.push(mistake);
        }
    }
}

impl IntoIterator for Mistakes {
    type Item = Mistake;
    type IntoIter = std::vec::IntoIter<Mistake>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl fmt::Display for Mistakes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.len() == 1 { "" } else { "s" };
        write!(f, "{} mistake{plural}:", self.len())?;
        for mistake in self.iter() {
            write!(f, "\n- {}", mistake.to_string().replace('\n', "\n  "))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Mistakes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Mistakes {}

/// Names as a message lists them: in backticks, with commas between.
pub(crate) fn quoted<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let names = names.into_iter().map(|name| format!("`{}`", name.as_ref()));
    names.collect::<Vec<_>>().join(", ")
}
