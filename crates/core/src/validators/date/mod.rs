//! `date`, `datetime` and `time`.

mod months;
mod pattern;

use std::cmp::Ordering;

use async_trait::async_trait;
use chrono::{
    DateTime, FixedOffset, Local, NaiveDate, NaiveDateTime, NaiveTime, Offset, TimeZone, Utc,
};
use serde_json::Value;

use self::months::Months;
use self::pattern::{Pattern, Written};
use super::{Check, Validator};
use crate::i18n::Zone;
use crate::model::state::AnyModel;
use crate::model::{Attribute, ValidationError};
use crate::{Error, Result};

/// The value must be a date: by default as `yyyy-MM-dd`, which a browser's date input sends.
///
/// An attribute of a date or time type is given the value that was read.
pub fn date() -> DateValidator {
    DateValidator {
        format: "yyyy-MM-dd".to_owned(),
        message: "{attribute} must be a date, written as {format}.",
        months: Some(Months::english()),
        time_zone: None,
        is_strict: false,
        min: None,
        max: None,
        timestamp: None,
        timestamp_format: None,
    }
}

/// Like [`date`], by default as `yyyy-MM-dd'T'HH:mm`.
pub fn datetime() -> DateValidator {
    let message = "{attribute} must be a date and time, written as {format}.";
    DateValidator {
        message,
        ..date().format("yyyy-MM-dd'T'HH:mm")
    }
}

/// Like [`date`], by default as `HH:mm`.
pub fn time() -> DateValidator {
    let message = "{attribute} must be a time, written as {format}.";
    DateValidator {
        message,
        ..date().format("HH:mm")
    }
}

/// Made by [`date`], [`datetime`] and [`time`].
#[must_use]
pub struct DateValidator {
    format: String,
    message: &'static str,
    /// `None` for a locale that cannot be read.
    months: Option<Months>,
    time_zone: Option<String>,
    is_strict: bool,
    min: Option<String>,
    max: Option<String>,
    timestamp: Option<String>,
    timestamp_format: Option<String>,
}

/// The settings, read.
struct Reader<'a> {
    pattern: Pattern,
    months: &'a Months,
    zone: Zone,
    timestamp_pattern: Option<Pattern>,
}

/// The kinds of date and time type.
#[derive(Clone, Copy)]
enum Kind {
    Date,
    Time,
    /// What a clock shows, in no zone.
    Wall,
    Moment,
}

impl DateValidator {
    /// An ICU pattern of the letters `y M d H h m s a X Z`, such as `d MMMM yyyy`.
    pub fn format(mut self, format: &str) -> Self {
        format.clone_into(&mut self.format);
        self
    }

    /// The language of month names, such as `de-DE`. By default they are English.
    #[cfg(feature = "locales")]
    pub fn locale(mut self, locale: &str) -> Self {
        self.months = Months::of(locale);
        self
    }

    /// The zone of a time that names none: by default the application's.
    pub fn time_zone(mut self, zone: &str) -> Self {
        self.time_zone = Some(zone.to_owned());
        self
    }

    /// It must be written just as the format writes it, so `d` refuses `05`.
    pub fn strict(mut self) -> Self {
        self.is_strict = true;
        self
    }

    /// The earliest value, written in the format.
    pub fn min(mut self, min: &str) -> Self {
        self.min = Some(min.to_owned());
        self
    }

    /// The latest value, written in the format.
    pub fn max(mut self, max: &str) -> Self {
        self.max = Some(max.to_owned());
        self
    }

    /// Gives the value to this attribute as Unix seconds. A date alone is midnight in UTC.
    pub fn timestamp_attribute<M>(mut self, attribute: Attribute<M>) -> Self {
        self.timestamp = Some(attribute.name.into_owned());
        self
    }

    /// Gives it to that attribute as text in this pattern, in UTC.
    pub fn timestamp_format(mut self, format: &str) -> Self {
        self.timestamp_format = Some(format.to_owned());
        self
    }

    fn reader(&self, default_zone: Zone) -> Result<Reader<'_>, String> {
        Ok(Reader {
            pattern: Pattern::new(&self.format)?,
            months: self
                .months
                .as_ref()
                .ok_or("the locale is not a language tag")?,
            zone: self
                .time_zone
                .as_deref()
                .map_or(Ok(default_zone), Zone::named)?,
            timestamp_pattern: self
                .timestamp_format
                .as_deref()
                .map(Pattern::new)
                .transpose()?,
        })
    }

    fn written(&self, reader: &Reader, check: &Check) -> Option<Written> {
        let text = check.text()?;
        if let Some(kind) = kind_of(check.any_model(), check.attribute())
            && !check.is_rejected()
        {
            return kind.read(&text);
        }
        let is_exact = |written: &_| reader.pattern.write(*written, reader.months) == text;
        if let Some(written) = reader
            .read(&text)
            .filter(|it| !self.is_strict || is_exact(it))
        {
            return Some(written);
        }
        // A value that an earlier validation has converted in place.
        let converted = match &reader.timestamp_pattern {
            Some(pattern) => pattern.read(&text, reader.months)?.0,
            None => DateTime::from_timestamp(check.value().as_i64()?, 0)?.naive_utc(),
        };
        (self.timestamp.as_deref() == Some(check.attribute())).then(|| (converted, Some(Utc.fix())))
    }

    /// The error for a value that the format does not read.
    fn unread(&self, reader: &Reader, check: &Check) -> ValidationError {
        let text = check.text().unwrap_or_default();
        let short = reader.pattern.with_short_year().read(&text, reader.months);
        let message = if short.is_some() && reader.read(&text).is_none() {
            "{attribute} needs a year of four digits, written as {format}."
        } else {
            self.message
        };
        ValidationError::from(message).with("format", self.format.replace('\'', ""))
    }

    fn judge(&self, reader: &Reader, check: &Check) -> Result<(), ValidationError> {
        let written = self
            .written(reader, check)
            .ok_or_else(|| self.unread(reader, check))?;
        let moment = reader.place(written).ok_or_else(|| {
            let message =
                "{attribute} does not exist in {zone}: the clocks are put forward past that time.";
            ValidationError::from(message).with("zone", reader.zone.name())
        })?;
        let order = |limit: &Option<String>| reader.order(moment, limit.as_ref()?);
        if order(&self.min) == Some(Ordering::Less) {
            let error = ValidationError::new("too_small", "{attribute} cannot be before {min}.");
            return Err(error.with("min", self.min.clone()));
        }
        if order(&self.max) == Some(Ordering::Greater) {
            let error = ValidationError::new("too_big", "{attribute} cannot be after {max}.");
            return Err(error.with("max", self.max.clone()));
        }
        let model = check.any_model();
        if let Some(kind) = kind_of(model, check.attribute()).filter(|_| check.is_rejected()) {
            check.set(kind.value(moment));
        }
        if let Some(attribute) = &self.timestamp {
            let value = match (kind_of(model, attribute), &reader.timestamp_pattern) {
                (Some(kind), _) => kind.value(moment),
                (_, Some(pattern)) => pattern
                    .write((moment.naive_utc(), None), reader.months)
                    .into(),
                _ => moment.timestamp().into(),
            };
            check.set_on(attribute, value);
        }
        Ok(())
    }
}

impl Reader<'_> {
    fn read(&self, text: &str) -> Option<Written> {
        self.pattern.read(text, self.months)
    }

    /// Where `moment` lies from a limit. A limit that the clocks skip is compared with what they show.
    fn order(&self, moment: DateTime<FixedOffset>, limit: &str) -> Option<Ordering> {
        let written = self.read(limit)?;
        Some(match self.place(written) {
            Some(limit) => moment.cmp(&limit),
            None => moment
                .with_timezone(&self.zone)
                .naive_local()
                .cmp(&written.0),
        })
    }

    /// A time that the clocks skip is no time, and one that they repeat is the earlier.
    fn place(&self, (wall, offset): Written) -> Option<DateTime<FixedOffset>> {
        match offset {
            Some(offset) => offset.from_local_datetime(&wall).single(),
            None if !self.pattern.has_time() => Some(wall.and_utc().into()),
            None => Some(
                self.zone
                    .from_local_datetime(&wall)
                    .earliest()?
                    .fixed_offset(),
            ),
        }
    }
}

impl Kind {
    /// The value of a field that holds a date or time already.
    fn read(self, text: &str) -> Option<Written> {
        let wall = match self {
            Self::Date => text.parse::<NaiveDate>().ok()?.into(),
            Self::Time => NaiveDate::default().and_time(text.parse().ok()?),
            Self::Wall => text.parse().ok()?,
            Self::Moment => {
                let moment: DateTime<FixedOffset> = text.parse().ok()?;
                let wall = moment.naive_utc().checked_add_offset(*moment.offset())?;
                return Some((wall, Some(*moment.offset())));
            }
        };
        Some((wall, None))
    }

    fn value(self, moment: DateTime<FixedOffset>) -> Value {
        match self {
            Self::Date => moment.date_naive().to_string(),
            Self::Time => moment.time().to_string(),
            Self::Wall => format!("{:?}", moment.naive_local()),
            Self::Moment => moment.to_rfc3339(),
        }
        .into()
    }
}

fn kind_of(model: &dyn AnyModel, attribute: &str) -> Option<Kind> {
    let kinds = [
        (model.holds::<NaiveDate>(attribute), Kind::Date),
        (model.holds::<NaiveTime>(attribute), Kind::Time),
        (model.holds::<NaiveDateTime>(attribute), Kind::Wall),
        (model.holds::<DateTime<Utc>>(attribute), Kind::Moment),
        (
            model.holds::<DateTime<FixedOffset>>(attribute),
            Kind::Moment,
        ),
        (model.holds::<DateTime<Local>>(attribute), Kind::Moment),
    ];
    kinds
        .into_iter()
        .find_map(|(is_it, kind)| is_it.then_some(kind))
}

#[async_trait]
impl Validator for DateValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let reader = self
            .reader(check.services().time_zone())
            .map_err(Error::internal)?;
        check.conclude(self.judge(&reader, check))
    }

    fn mistake(&self, _: &str, _: &[&str]) -> Option<String> {
        let reader = match self.reader(Zone::UTC) {
            Ok(reader) => reader,
            Err(mistake) => return Some(mistake),
        };
        if self.timestamp_format.is_some() && self.timestamp.is_none() {
            return Some("`timestamp_format` needs a `timestamp_attribute`".to_owned());
        }
        let unread = self
            .min
            .iter()
            .chain(&self.max)
            .find(|text| reader.read(text).is_none())?;
        Some(format!("`{unread}` is not written as `{}`", self.format))
    }

    fn changes_value(&self) -> bool {
        true
    }
}
