//! Makes the part of a URL that stands for a title.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The slug of `text` with default settings: `Crème brûlée!` gives `creme-brulee`.
pub fn slug(text: &str) -> String {
    Slugger::new().slug(text)
}

/// Settings for making slugs.
#[derive(Clone, Debug)]
#[must_use]
pub struct Slugger {
    transliterate: bool,
    lowercase: bool,
    replacement: String,
}

impl Slugger {
    /// The default settings.
    pub fn new() -> Self {
        Self {
            transliterate: true,
            lowercase: true,
            replacement: "-".to_owned(),
        }
    }

    /// Whether letters are spelt in ASCII, as they are by default, or stay in their own script.
    pub fn transliterate(mut self, transliterate: bool) -> Self {
        self.transliterate = transliterate;
        self
    }

    /// Whether capitals become small letters, as they do by default.
    pub fn lowercase(mut self, lowercase: bool) -> Self {
        self.lowercase = lowercase;
        self
    }

    /// What stands between the words: by default `-`.
    pub fn replacement(mut self, replacement: &str) -> Self {
        replacement.clone_into(&mut self.replacement);
        self
    }

    /// The words of `text`, joined. Empty if it has no letter or digit.
    pub fn slug(&self, text: &str) -> String {
        let mut words = String::new();
        for c in text.nfc() {
            let is_dash = matches!(c, '-' | '=' | '\u{2010}'..='\u{2015}');
            if c.is_whitespace() || is_dash || self.replacement.contains(c) {
                words.push(' ');
            } else if !c.is_alphanumeric() && !is_combining_mark(c) {
                // Punctuation and emoji vanish without splitting a word: `Don't` gives `dont`.
            } else if self.transliterate {
                let ascii = any_ascii::any_ascii_char(c)
                    .chars()
                    .filter(char::is_ascii_alphanumeric);
                let gap = is_ideograph(c).then_some(' ');
                words.extend(gap.into_iter().chain(ascii).chain(gap));
            } else if c.is_alphanumeric()
                || (words.ends_with(|last| last != ' ') && !is_emoji_mark(c))
            {
                words.push(c);
            }
        }
        // Dropping punctuation and changing case can leave a letter and its accent apart.
        let words: String = if self.lowercase {
            lowercase(&words)
        } else {
            words
        }
        .nfc()
        .collect();
        words
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(&self.replacement)
    }
}

impl Default for Slugger {
    fn default() -> Self {
        Self::new()
    }
}

/// Unicode lowers the Turkish `İ` to an `i` with a second dot, which nobody types.
fn lowercase(text: &str) -> String {
    let mut lower = String::new();
    for c in text.to_lowercase().nfc() {
        if c != '\u{307}' || !lower.ends_with('i') {
            lower.push(c);
        }
    }
    lower
}

/// Chinese is written without spaces, and each character is spelt as a word of its own.
fn is_ideograph(c: char) -> bool {
    matches!(c, '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{323af}')
}

/// Variation selectors and the keycap count as marks, but belong to emoji and not to letters.
fn is_emoji_mark(c: char) -> bool {
    matches!(c, '\u{fe00}'..='\u{fe0f}' | '\u{20e3}')
}
