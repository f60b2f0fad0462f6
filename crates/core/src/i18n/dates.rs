//! Dates and times.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeZone, Utc};
use serde::Serialize;
use serde_json::Value;

use super::Zone;
use super::{Formatter, english, yiron_text};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    Date,
    Time,
    Both,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Unit {
    Second,
    Minute,
    Hour,
    Day,
    Month,
    Year,
}

/// With their average length in seconds.
const UNITS: [(Unit, i64); 5] = [
    (Unit::Year, 31_536_000),
    (Unit::Month, 2_628_000),
    (Unit::Day, 86_400),
    (Unit::Hour, 3600),
    (Unit::Minute, 60),
];

/// A time that the clocks skip is taken an hour later.
fn placed(wall: NaiveDateTime, zone: Zone) -> Option<DateTime<Zone>> {
    let later = || {
        zone.from_local_datetime(&wall.checked_add_signed(chrono::TimeDelta::hours(1))?)
            .earliest()
    };
    zone.from_local_datetime(&wall).earliest().or_else(later)
}

impl Formatter {
    /// A date or a time alone is the same in every zone.
    fn moment(&self, value: &Value) -> Result<DateTime<Zone>> {
        let (text, zone) = (value.as_str().unwrap_or_default().trim(), self.time_zone);
        let wall = || {
            ["%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%dT%H:%M"]
                .iter()
                .find_map(|it| NaiveDateTime::parse_from_str(&text.replacen(' ', "T", 1), it).ok())
        };
        let seconds = value.as_i64().or_else(|| text.parse().ok());
        let instant = (seconds.and_then(DateTime::from_timestamp_secs))
            .or_else(|| text.parse::<DateTime<Utc>>().ok())
            .or_else(|| {
                Some(
                    placed(
                        wall()?,
                        self.settings.default_time_zone.unwrap_or(Zone::UTC),
                    )?
                    .to_utc(),
                )
            });
        let alone = || {
            let time = || Some(NaiveDate::default().and_time(text.parse::<NaiveTime>().ok()?));
            placed(
                text.parse::<NaiveDate>()
                    .ok()
                    .map(Into::into)
                    .or_else(time)?,
                zone,
            )
        };
        let moment = instant.map(|it| it.with_timezone(&zone)).or_else(alone);
        moment.ok_or_else(|| {
            Error::internal(format!("{value} is not a date, a time or Unix seconds"))
        })
    }

    fn calendar(&self, value: impl Serialize, part: Part, format: Option<&str>) -> Result<String> {
        let format = format
            .or(self.settings.formats[part as usize].as_deref())
            .unwrap_or("medium");
        self.unless_null(value, |value| {
            english::moment(self.locale(), &self.moment(value)?, part, format)
        })
    }

    /// A date as `short`, `medium`, `long`, `full`, or in an ICU pattern such as `d MMMM y`.
    pub fn date(&self, value: impl Serialize, format: Option<&str>) -> Result<String> {
        self.calendar(value, Part::Date, format)
    }

    /// A time, in a format as for [`date`](Self::date).
    pub fn time(&self, value: impl Serialize, format: Option<&str>) -> Result<String> {
        self.calendar(value, Part::Time, format)
    }

    /// A date with its time, in a format as for [`date`](Self::date).
    pub fn datetime(&self, value: impl Serialize, format: Option<&str>) -> Result<String> {
        self.calendar(value, Part::Both, format)
    }

    /// How far it is from now, or from `now`, in the largest whole unit: `3 days ago`.
    pub fn relative_time(
        &self,
        value: impl Serialize,
        now: Option<DateTime<Utc>>,
    ) -> Result<String> {
        self.unless_null(value, |value| {
            let seconds =
                self.moment(value)?.timestamp() - now.unwrap_or_else(Utc::now).timestamp();
            let (unit, length) = UNITS
                .into_iter()
                .find(|(_, length)| seconds.abs() >= *length)
                .unwrap_or((Unit::Second, 1));
            match seconds {
                0 => Ok(yiron_text(self, "just now", &Value::Null)),
                _ => english::relative(self.locale(), seconds / length, unit),
            }
        })
    }
}
