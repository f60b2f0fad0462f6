//! Tells which comments need a moderator. Config says which class does it.

use yiron::prelude::*;

/// Objects to some text.
pub trait SpamCheck: Send + Sync {
    fn is_spam(&self, text: &str) -> bool;
}

/// Objects to text with one of these `words`, in any case.
#[derive(Component)]
#[component(implements(SpamCheck))]
pub struct WordListSpamCheck {
    #[config]
    words: Vec<String>,
}

impl SpamCheck for WordListSpamCheck {
    fn is_spam(&self, text: &str) -> bool {
        let text = text.to_lowercase();
        self.words
            .iter()
            .any(|word| text.contains(&word.to_lowercase()))
    }
}
