//! Dates into typed fields.

use yiron::chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use yiron::prelude::*;

use super::validated;

#[form]
struct Meeting {
    day: Option<NaiveDate>,
    clock: Option<NaiveTime>,
    wall: Option<NaiveDateTime>,
    starts: Option<DateTime<Utc>>,
    typed: String,
    parsed: Option<DateTime<Utc>>,
}

impl Form for Meeting {
    fn rules() -> Rules<Self> {
        rules![
            day => date().format("dd.MM.yyyy").min("01.01.2026"),
            clock => time().format("h:mm a"),
            [wall, starts] => datetime(),
            typed => datetime().format("d MMM yy HH:mm XXX").timestamp_attribute(Self::PARSED),
        ]
    }
}

#[tokio::test]
async fn a_time_is_read_in_the_applications_zone_and_a_date_in_none() {
    let app = yiron::builder()
        .vars([])
        .toml("time_zone = 'America/Los_Angeles'")
        .build()
        .unwrap();
    let mut meeting = Meeting::new();
    meeting.load(&json!({ "Meeting": {
        "day": "01.03.2026", "clock": "12:30 am", "wall": "2026-03-01T09:00", "starts": "2026-03-01T09:00",
        "typed": "1 mar 26 09:00 +05:30",
    } }));
    // The second time, each field has its value already.
    for _ in 0..2 {
        assert!(
            meeting.validate(&app).await.unwrap(),
            "{}",
            meeting.errors()
        );
        assert_eq!(
            json!(meeting),
            json!({
                "day": "2026-03-01", "clock": "00:30:00", "wall": "2026-03-01T09:00:00",
                "starts": "2026-03-01T17:00:00Z", "typed": "1 mar 26 09:00 +05:30", "parsed": "2026-03-01T03:30:00Z",
            })
        );
    }
    // The clocks skip that half hour.
    meeting.load(&json!({ "Meeting": { "day": "2025-12-31", "starts": "2026-03-08T02:30" } }));
    assert!(!meeting.validate(&app).await.unwrap());
    assert_eq!(
        meeting.errors().to_string(),
        "Day cannot be before 01.01.2026. Starts does not exist in America/Los_Angeles: the clocks are put forward past that time."
    );
}

#[form]
struct Trip {
    leaves: Option<NaiveDate>,
    returns: Option<NaiveDate>,
    born: Option<NaiveDate>,
    boards: Option<NaiveTime>,
    lands: Option<DateTime<Utc>>,
    wall: Option<NaiveDateTime>,
    moment: Option<DateTime<Utc>>,
    stops: Vec<NaiveDate>,
}

impl Form for Trip {
    fn rules() -> Rules<Self> {
        rules![
            leaves => date(),
            returns => date().format("dd-MM-yy"),
            born => date().format("d/M/y"),
            boards => time().format("h:mm a"),
            lands => datetime().time_zone("Europe/Berlin").min("2026-03-29T02:30"),
            [wall, moment, stops] => safe(),
        ]
    }
}

#[tokio::test]
async fn two_digits_are_never_a_year_of_the_first_century() {
    for (input, expected) in [
        (
            json!({ "leaves": "26-03-01" }),
            "Leaves needs a year of four digits, written as yyyy-MM-dd.",
        ),
        (
            json!({ "leaves": "1-3-26" }),
            "Leaves must be a date, written as yyyy-MM-dd.",
        ),
        (
            json!({ "born": "1/3/55" }),
            "Born needs a year of four digits, written as d/M/y.",
        ),
        (json!({ "wall": "26-03-01T09:00:00" }), "Wall is not valid."),
        (
            json!({ "moment": "26-03-01T09:00:00Z" }),
            "Moment is not valid.",
        ),
        (
            json!({ "stops": ["2026-03-01", " 26-03-02"] }),
            "Stops is not valid.",
        ),
        (json!({ "leaves": "0026-03-01", "born": "1/3/1955" }), ""),
    ] {
        let trip: Trip = validated(input).await;
        assert_eq!(trip.errors().to_string(), expected);
    }
}

#[tokio::test]
async fn a_format_with_a_short_year_is_not_mistaken_for_iso() {
    let trip: Trip = validated(json!({ "returns": "01-03-26" })).await;
    assert_eq!(trip.returns, NaiveDate::from_ymd_opt(2026, 3, 1));
}

#[tokio::test]
async fn a_no_break_space_counts_as_a_space() {
    let trip: Trip = validated(json!({ "boards": "9:05\u{202f}PM" })).await;
    assert_eq!(trip.boards, NaiveTime::from_hms_opt(21, 5, 0));
}

#[tokio::test]
async fn a_limit_that_the_clocks_skip_still_holds() {
    for (lands, expected) in [
        (
            "2026-03-29T01:59",
            "Lands cannot be before 2026-03-29T02:30.",
        ),
        ("2026-03-29T03:00", ""),
    ] {
        let trip: Trip = validated(json!({ "lands": lands })).await;
        assert_eq!(trip.errors().to_string(), expected);
    }
}
