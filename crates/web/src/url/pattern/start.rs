//! The words that a rule claims as the first segment of a path.

use std::sync::OnceLock;

use regex::Regex;

use super::PatternRule;
use super::syntax::{Piece, expression, write};

/// A pattern that takes one of these takes any word, and so claims none in particular.
const NONSENSE: [&str; 2] = ["qzjxwvk", "qzjx-7wv"];

/// One segment that a path of a rule can start with.
pub(crate) struct PathStart {
    expression: String,
    /// Compiled when a slug is first made, which most processes never do.
    regex: OnceLock<Option<Regex>>,
    /// What comes before and after the word in the route, for a segment such as `<action>`.
    route: Option<(String, String)>,
}

impl PatternRule {
    /// Its first segment, and each later one that only optional ones come before.
    pub(in crate::url) fn starts(&self) -> Vec<PathStart> {
        let is_optional =
            |piece: &Piece| matches!(piece, Piece::Param(at) if self.params[*at].default.is_some());
        let count = self
            .segments
            .iter()
            .take_while(|it| it.iter().all(is_optional))
            .count()
            + 1;
        let start = |segment: &Vec<Piece>| {
            let is_whole = |at: usize| matches!(segment[..], [Piece::Param(own)] if own == at);
            let route = write(&self.route, |at| is_whole(at).then_some("<>"));
            let halves = route.as_ref().and_then(|route| route.split_once("<>"));
            PathStart {
                expression: format!("^(?:{})$", expression(segment, &self.params)),
                regex: OnceLock::new(),
                route: halves.map(|(before, after)| (before.to_owned(), after.to_owned())),
            }
        };
        self.segments.iter().take(count).map(start).collect()
    }
}

impl PathStart {
    pub(crate) fn claims(&self, word: &str, is_route: impl Fn(&str) -> bool) -> bool {
        let Some(regex) = self.regex.get_or_init(|| Regex::new(&self.expression).ok()) else {
            return false;
        };
        regex.is_match(word)
            && match &self.route {
                Some((before, after)) => is_route(&format!("{before}{word}{after}")),
                None => !NONSENSE.iter().any(|other| regex.is_match(other)),
            }
    }
}
