//! English plurals.

/// Whole words with one form.
const UNCHANGED: &str =
    "aircraft deer equipment feedback fish information money news rice series sheep species";

/// Whole words, as `singular:plural`. Many are regular, but an ending would read them back wrongly.
const WORDS: &str = "abuse:abuses alias:aliases atlas:atlases axis:axes base:bases bias:biases \
    cache:caches canvas:canvases cookie:cookies crisis:crises criterion:criteria datum:data \
    echo:echoes excuse:excuses foot:feet gas:gases goose:geese hero:heroes human:humans life:lives \
    medium:media menu:menus mouse:mice movie:movies niche:niches ox:oxen pie:pies potato:potatoes \
    sku:skus tie:ties tomato:tomatoes tooth:teeth use:uses zombie:zombies";

/// Endings, as `singular:plural`. The first that fits decides, in either direction.
const ENDINGS: &str = "child:children person:people man:men quiz:quizzes matrix:matrices \
    vertex:vertices index:indices lysis:lyses thesis:theses gnosis:gnoses knife:knives wife:wives \
    leaf:leaves loaf:loaves thief:thieves elf:elves alf:alves olf:olves ss:sses ause:auses \
    ouse:ouses us:uses ch:ches sh:shes x:xes zz:zzes tz:tzes ay:ays ey:eys oy:oys uy:uys y:ies";

/// The plural of the last word of `text`: `order-item` gives `order-items`.
pub fn pluralize(text: &str) -> String {
    inflect(
        text,
        |forms| forms,
        |word| {
            if word.ends_with('s') {
                ("", "")
            } else {
                ("", "s")
            }
        },
    )
}

/// The singular of the last word of `text`: `OrderItems` gives `OrderItem`.
pub fn singularize(text: &str) -> String {
    inflect(
        text,
        |(singular, plural)| (plural, singular),
        |word| {
            let is_plural =
                word.ends_with('s') && !["ss", "us", "is"].iter().any(|it| word.ends_with(it));
            (if is_plural { "s" } else { "" }, "")
        },
    )
}

type Forms = (&'static str, &'static str);

/// `turn` puts a pair in the order from, to. `regular` is the change for a word in no table.
fn inflect(text: &str, turn: fn(Forms) -> Forms, regular: fn(&str) -> Forms) -> String {
    let rest = text.trim_end_matches(|c: char| c.is_ascii_lowercase());
    let rest = match rest.strip_suffix(|c: char| c.is_ascii_uppercase()) {
        Some(_) if rest == text => text.trim_end_matches(|c: char| c.is_ascii_uppercase()),
        other => other.unwrap_or(rest),
    };
    let word = text[rest.len()..].to_ascii_lowercase();
    let pairs = |table: &'static str| {
        table
            .split(' ')
            .filter_map(|it| it.split_once(':'))
            .map(turn)
    };
    let is_done =
        UNCHANGED.split(' ').any(|it| it == word) || pairs(WORDS).any(|(_, to)| to == word);
    let listed = pairs(WORDS).find(|(from, _)| *from == word);
    let (from, to) = match listed.or_else(|| pairs(ENDINGS).find(|(from, _)| word.ends_with(from)))
    {
        _ if text.is_empty() || is_done => ("", ""),
        forms => forms.unwrap_or_else(|| regular(&word)),
    };
    // The letters that both forms share keep their case.
    let shared = from
        .bytes()
        .zip(to.bytes())
        .take_while(|(a, b)| a == b)
        .count();
    format!(
        "{}{}",
        &text[..text.len() - from.len() + shared],
        &to[shared..]
    )
}
