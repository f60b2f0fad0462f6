//! Values that are serialised as text, but have an order of their own.

use yiron::chrono::{DateTime, FixedOffset};
use yiron::orm::sea_orm::prelude::Decimal;
use yiron::prelude::*;

use super::validated;

#[form]
struct Offer {
    low: Option<Decimal>,
    high: Option<Decimal>,
    fee: Option<Decimal>,
    tax: Option<Decimal>,
    opens: Option<DateTime<FixedOffset>>,
    closes: Option<DateTime<FixedOffset>>,
    pin: String,
    pin_repeat: String,
}

impl Form for Offer {
    fn rules() -> Rules<Self> {
        rules![
            [low, opens, pin_repeat] => safe(),
            high => compare().at_least(Self::LOW),
            fee => compare().greater_than("2").less_than(Decimal::new(1050, 2)),
            tax => one_of(["7.5", "19"]),
            closes => compare().greater_than(Self::OPENS),
            pin => compare(),
        ]
    }
}

async fn errors(input: serde_json::Value) -> String {
    validated::<Offer>(input).await.errors().to_string()
}

#[tokio::test]
async fn decimals_compare_as_numbers_to_their_last_digit() {
    for (low, high, is_valid) in [
        ("9.50", "10.00", true),
        ("10.00", "9.50", false),
        ("9.50", "9.5", true),
        ("-2", "-1", true),
        ("", "1", true),
        ("123456789012345678.01", "123456789012345678.02", true),
        ("123456789012345678.02", "123456789012345678.01", false),
    ] {
        let found = errors(json!({ "low": low, "high": high })).await;
        assert_eq!(found.is_empty(), is_valid, "{low} {high}: {found}");
    }
    assert_eq!(errors(json!({ "fee": "9" })).await, "");
    assert_eq!(
        errors(json!({ "fee": "10.5" })).await,
        "Fee must be below 10.50."
    );
}

#[tokio::test]
async fn a_decimal_is_one_of_the_choices_whatever_zeros_it_ends_in() {
    assert_eq!(errors(json!({ "tax": "19.00" })).await, "");
    assert_eq!(
        errors(json!({ "tax": "7.05" })).await,
        "Tax is not one of the choices."
    );
}

#[tokio::test]
async fn moments_compare_whatever_their_offsets_and_fractions() {
    for (opens, closes, is_valid) in [
        ("2026-03-01T10:00:00+02:00", "2026-03-01T09:00:00Z", true),
        ("2026-03-01T09:00:00Z", "2026-03-01T10:00:00+02:00", false),
        ("2026-03-01T09:00:00Z", "2026-03-01T09:00:00.5Z", true),
    ] {
        let found = errors(json!({ "opens": opens, "closes": closes })).await;
        assert_eq!(found.is_empty(), is_valid, "{opens} {closes}: {found}");
    }
}

#[tokio::test]
async fn text_of_digits_still_compares_as_text() {
    assert_eq!(
        errors(json!({ "pin": "007", "pin_repeat": "7" })).await,
        "Pin must be the same as Pin Repeat."
    );
}
