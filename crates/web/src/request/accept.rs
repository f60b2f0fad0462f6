//! `Accept` and `Accept-Language`.

/// One item of an `Accept` or `Accept-Language` header.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accepted {
    /// The media range or language, in lower case.
    pub value: String,
    /// From 1 for the most wanted to 0 for refused.
    pub quality: f32,
    /// Its parameters other than `q`, such as `version`.
    pub params: Vec<(String, String)>,
}

/// More than any client sends; it bounds the work that one header can cause.
const MAX_ITEMS: usize = 64;

impl Accepted {
    /// The items, most wanted first. Among equals the more specific wins, then the earlier.
    pub(super) fn parse(header: &str) -> Vec<Self> {
        let mut items: Vec<Self> = header
            .split(',')
            .filter_map(Self::item)
            .take(MAX_ITEMS)
            .collect();
        items.sort_by(|a, b| {
            b.quality
                .total_cmp(&a.quality)
                .then(a.wildcards().cmp(&b.wildcards()))
        });
        items
    }

    fn item(text: &str) -> Option<Self> {
        let mut parts = text.split(';').map(str::trim);
        let value = parts
            .next()
            .filter(|value| !value.is_empty())?
            .to_ascii_lowercase();
        let mut item = Self {
            value,
            quality: 1.0,
            params: Vec::new(),
        };
        for (name, value) in parts.filter_map(|part| part.split_once('=')) {
            let (name, value) = (
                name.trim().to_ascii_lowercase(),
                value.trim().trim_matches('"'),
            );
            if name == "q" {
                item.quality = value
                    .parse()
                    .ok()
                    .filter(|q| (0.0..=1.0).contains(q))
                    .unwrap_or(1.0);
            } else {
                item.params.push((name, value.to_owned()));
            }
        }
        Some(item)
    }

    pub(crate) fn wildcards(&self) -> usize {
        self.value.matches('*').count()
    }
}
