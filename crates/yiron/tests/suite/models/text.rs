//! Text as people type it and browsers send it.

use yiron::prelude::*;

use super::validated;

#[form]
struct Profile {
    site: String,
}

impl Form for Profile {
    fn rules() -> Rules<Self> {
        rules![
            site => url().default_scheme("https"),
        ]
    }
}

#[tokio::test]
async fn the_default_scheme_is_added_to_a_url_that_holds_another() {
    for (typed, expected) in [
        (
            "example.com/go?to=https://example.org/",
            Some("https://example.com/go?to=https://example.org/"),
        ),
        (
            "example.com:8080#http://a",
            Some("https://example.com:8080#http://a"),
        ),
        ("//example.com/a", Some("https://example.com/a")),
        (
            "http://example.com/https://a",
            Some("http://example.com/https://a"),
        ),
        ("ftp://example.com", None),
        ("javascript:alert(1)//https://example.com", None),
    ] {
        let profile: Profile = validated(json!({ "site": typed })).await;
        assert_eq!(
            profile.errors().is_empty().then_some(&*profile.site),
            expected
        );
    }
}
