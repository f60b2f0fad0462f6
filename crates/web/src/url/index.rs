//! Narrows many rules down to the few that can apply, in time that does not grow with their number.

use std::borrow::Cow;
use std::collections::HashMap;

use aho_corasick::AhoCorasick;

/// Files each rule under the rarest piece of fixed text that its input must contain.
pub(super) struct Index {
    searcher: AhoCorasick,
    /// The rules of each of the searcher's pieces, in order and with those of `always`.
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
        let (pieces, mut rules): (Vec<_>, Vec<_>) = filed.into_iter().unzip();
        for own in &mut rules {
            own.extend(&always);
            own.sort_unstable();
        }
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
        let mut pieces = self
            .searcher
            .find_overlapping_iter(input)
            .map(|it| it.pattern().as_usize());
        let Some(first) = pieces.next() else {
            return Cow::Borrowed(&self.always);
        };
        let mut others: Vec<usize> = pieces.filter(|piece| *piece != first).collect();
        let mut found = Cow::Borrowed(&self.rules[first][..]);
        if !others.is_empty() {
            others.sort_unstable();
            others.dedup();
            let all = found.to_mut();
            all.extend(others.iter().flat_map(|piece| &self.rules[*piece]));
            all.sort_unstable();
            all.dedup();
        }
        found
    }
}
