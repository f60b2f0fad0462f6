//! Text as people type it and browsers send it.

use yiron::prelude::*;

use super::validated;

#[form]
struct Profile {
    site: String,
    bio: String,
}

impl Form for Profile {
    fn rules() -> Rules<Self> {
        rules![
            site => url().default_scheme("https"), bio => string().min(4).max(6),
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

#[tokio::test]
async fn a_line_break_counts_once_and_what_passes_fits_a_column_of_that_length() {
    for (typed, expected) in [
        ("abc\r\nde", Ok("abc\nde")),
        ("ab\r\ncd", Ok("ab\r\ncd")),
        ("abc\r\ndef", Err("Bio can have at most 6 characters.")),
        ("a\r\nb", Err("Bio needs at least 4 characters.")),
    ] {
        let profile: Profile = validated(json!({ "bio": typed })).await;
        assert_eq!(
            profile.errors().to_string(),
            expected.err().unwrap_or_default()
        );
        assert_eq!(profile.bio, expected.unwrap_or(typed));
    }
}
