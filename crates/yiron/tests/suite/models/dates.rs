//! Dates into typed fields.

use yiron::chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use yiron::prelude::*;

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
        "Day cannot be before 01.01.2026. Starts must be a date and time, written as yyyy-MM-ddTHH:mm."
    );
}
