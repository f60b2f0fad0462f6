//! Narrows many rules down to the few that can apply, in time that does not grow with their number.

use std::borrow::Cow;
use std::collections::HashMap;

use aho_corasick::AhoCorasick;

/// Files each rule under the rarest piece of fixed text that its input must contain.
pub(super) struct Index {
    searcher: AhoCorasick,
    /// The rules of each of the searcher's pieces.
    rules: Vec<Vec<usize>>,
    /// The rules without fixed text.
    always: Vec<usize>,
}

impl Index {
    /// Takes the position of each rule with its pieces.
    pub(super) fn new(rules: &[(usize, Vec<&str>)]) -> yiron_core::Result<Self> {
        let mut uses: HashMap<&str, usize> = HashMap::new();
        for piece in rules.iter().flat_map(|(_, pieces)| pieces) {
            *uses.entry(piece).or_default() += 1;
        }
        let (mut filed, mut always) = (HashMap::<&str, Vec<usize>>::new(), Vec::new());
        for (position, pieces) in rules {
            let pieces = pieces.iter().filter(|piece| !piece.is_empty());
            match pieces.min_by_key(|piece| (uses[**piece], std::cmp::Reverse(piece.len()))) {
                Some(piece) => filed.entry(piece).or_default().push(*position),
                None => always.push(*position),
            }
        }
        let (pieces, rules): (Vec<_>, Vec<_>) = filed.into_iter().unzip();
        let mut builder = AhoCorasick::builder();
        // Inputs are short, and a DFA costs the same for each byte however many pieces it has.
        let searcher = builder
            .kind(Some(aho_corasick::AhoCorasickKind::DFA))
            .prefilter(false)
            .build(pieces)?;
        Ok(Self {
            searcher,
            rules,
            always,
        })
    }

    /// The positions of the rules that may apply to `input`, in order.
    pub(super) fn candidates(&self, input: &str) -> Cow<'_, [usize]> {
        let mut pieces: Vec<usize> = self
            .searcher
            .find_overlapping_iter(input)
            .map(|it| it.pattern().as_usize())
            .collect();
        if pieces.is_empty() {
            return Cow::Borrowed(&self.always);
        }
        pieces.sort_unstable();
        pieces.dedup();
        let mut found = self.always.clone();
        found.extend(pieces.iter().flat_map(|piece| &self.rules[*piece]));
        found.sort_unstable();
        found.into()
    }
}
