//! Word forms.

use proptest::prelude::*;
use yiron::inflector::*;

use crate::seeded::check;

#[test]
fn the_last_word_takes_its_plural_and_gives_it_back() {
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
        ("size", "sizes"),
        ("OrderStatus", "OrderStatuses"),
        ("warehouse", "warehouses"),
        ("cache", "caches"),
        ("Datum", "Data"),
        ("", ""),
    ] {
        assert_eq!(pluralize(singular), plural);
        assert_eq!(singularize(plural), singular);
    }
}

#[test]
fn a_class_and_its_table_are_named_after_each_other() {
    assert_eq!(tableize("ProductSKU"), "product_skus");
    assert_eq!(classify("product_skus"), "ProductSku");
    assert_eq!(classify("sales_people"), "SalesPerson");
}

#[test]
fn a_dotted_capital_i_becomes_a_plain_one() {
    let slugger = Slugger::new().transliterate(false);
    for title in ["İstanbul", "I\u{307}stanbul", "i\u{307}stanbul", "İSTANBUL"] {
        assert_eq!(slugger.slug(title), "istanbul");
    }
    assert_eq!(slugger.slug("Iğdır Żory"), "iğdır-żory");
    assert_eq!(slugger.lowercase(false).slug("İzmir"), "İzmir");
}

#[test]
fn any_text_gives_a_slug_that_is_its_own_slug() {
    check(
        (any::<String>(), any::<bool>()),
        async |(text, transliterate)| {
            let slugger = Slugger::new().transliterate(transliterate);
            let slug = slugger.slug(&text);
            assert_eq!(slugger.slug(&slug), slug, "{text:?}");
            assert!(!slug.contains(['/', '.', '%', '?', '#', ' ']), "{slug:?}");
            assert!(!tableize(&singularize(&text)).contains(' '), "{text:?}");
        },
    );
}
