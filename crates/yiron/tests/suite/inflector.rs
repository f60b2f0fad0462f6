//! Word forms.

use yiron::inflector::pluralize;

#[test]
fn the_last_word_takes_its_plural() {
    for (singular, plural) in [
        ("leaf", "leaves"),
        ("order-item", "order-items"),
        ("v2/address", "v2/addresses"),
        ("Category", "Categories"),
        ("day", "days"),
        ("sales_person", "sales_people"),
        ("box", "boxes"),
        ("news", "news"),
        ("café", "cafés"),
        ("", ""),
    ] {
        assert_eq!(pluralize(singular), plural);
    }
}
