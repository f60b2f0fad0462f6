//! The formats that need the larger part of ICU's data.

use chrono::{DateTime, Datelike, Offset, Timelike};
use fixed_decimal::Decimal;
use icu_calendar::{Date, Gregorian};
use icu_datetime::FixedCalendarDateTimeFormatter;
use icu_datetime::fieldsets::builder::{DateFields, FieldSetBuilder, ZoneStyle};
use icu_datetime::fieldsets::enums::CompositeFieldSet;
use icu_datetime::options::{Length, TimePrecision};
use icu_datetime::pattern::{DateTimePattern, FixedCalendarDateTimeNames};
use icu_experimental::dimension::currency::formatter::CurrencyFormatter;
use icu_experimental::dimension::percent::formatter::PercentFormatter;
use icu_experimental::relativetime::RelativeTimeFormatter as Relative;
use icu_time::zone::UtcOffset;
use icu_time::{Time, TimeZone, ZonedDateTime};
use writeable::{TryWriteable, Writeable};

use super::Zone;
use super::dates::{Part, Unit};
use super::prepared::{failure, prepared};
use crate::{Error, Result};

pub(super) fn percent(language: &str, number: &Decimal) -> Result<String> {
    let make = |locale: icu_locale_core::Locale| {
        PercentFormatter::try_new(locale.into(), Default::default()).map_err(failure)
    };
    Ok(prepared(language, "", make)?
        .format(number)
        .write_to_string()
        .into_owned())
}

pub(super) fn currency(language: &str, number: &Decimal, code: &str) -> Result<String> {
    let formatter = prepared(language, code, |locale| {
        let code = code
            .to_ascii_lowercase()
            .parse::<icu_locale_core::extensions::unicode::Value>()
            .ok()
            .and_then(|it| it.try_into().ok());
        let code = code.ok_or_else(|| {
            Error::internal("a currency has a code of three letters, such as `EUR`")
        })?;
        CurrencyFormatter::try_new_symbol(locale.into(), code, Default::default()).map_err(failure)
    })?;
    Ok(formatter.format_fixed_decimal(number).to_string())
}

pub(super) fn relative(language: &str, count: i64, unit: Unit) -> Result<String> {
    let make = match unit {
        Unit::Second => Relative::try_new_long_second,
        Unit::Minute => Relative::try_new_long_minute,
        Unit::Hour => Relative::try_new_long_hour,
        Unit::Day => Relative::try_new_long_day,
        Unit::Month => Relative::try_new_long_month,
        Unit::Year => Relative::try_new_long_year,
    };
    let formatter = prepared(language, &format!("{unit:?}"), |locale| {
        make(locale.into(), Default::default()).map_err(failure)
    })?;
    Ok(formatter
        .format(count.into())
        .write_to_string()
        .into_owned())
}

/// The fields of `short`, `medium`, `long` or `full`. Any other format is a pattern.
fn style(part: Part, format: &str) -> Option<FieldSetBuilder> {
    let (length, date, precision, zone) = match format {
        "short" => (Length::Short, DateFields::YMD, TimePrecision::Minute, None),
        "medium" => (Length::Medium, DateFields::YMD, TimePrecision::Second, None),
        "long" => (
            Length::Long,
            DateFields::YMD,
            TimePrecision::Second,
            Some(ZoneStyle::SpecificShort),
        ),
        "full" => (
            Length::Long,
            DateFields::YMDE,
            TimePrecision::Second,
            Some(ZoneStyle::SpecificLong),
        ),
        _ => return None,
    };
    let mut fields = FieldSetBuilder::new();
    (fields.length, fields.date_fields) = (Some(length), (part != Part::Time).then_some(date));
    if part != Part::Date {
        (fields.time_precision, fields.zone_style) = (Some(precision), zone);
    }
    Some(fields)
}

pub(super) fn moment(
    language: &str,
    moment: &DateTime<Zone>,
    part: Part,
    format: &str,
) -> Result<String> {
    let [month, day, hour, minute, second] = [
        moment.month(),
        moment.day(),
        moment.hour(),
        moment.minute(),
        moment.second(),
    ]
    .map(|it| it as u8);
    let date = Date::try_new_gregorian(moment.year(), month, day).map_err(failure)?;
    let time = Time::try_new(hour, minute, second, moment.nanosecond().min(999_999_999))
        .map_err(failure)?;
    let offset = UtcOffset::try_from_seconds(moment.offset().fix().local_minus_utc()).ok();
    let zone = TimeZone::from_iana_id(moment.timezone().name()).with_offset(offset);
    let input = ZonedDateTime {
        date,
        time,
        zone: zone.at_date_time(icu_time::DateTime { date, time }),
    };

    if let Some(fields) = style(part, format) {
        let formatter = prepared(language, &format!("{part:?} {format}"), |locale| {
            let fields = fields.build_composite().map_err(failure)?;
            FixedCalendarDateTimeFormatter::<Gregorian, _>::try_new(locale.into(), fields)
                .map_err(failure)
        })?;
        return Ok(formatter.format(&input).to_string());
    }
    let unfit = |_| {
        Error::internal(format!(
            "{format:?} is not `short`, `medium`, `long`, `full` or an ICU pattern such as `d MMMM y`"
        ))
    };
    let parts = prepared(language, format, |locale| {
        let pattern: DateTimePattern = format
            .parse()
            .ok()
            .filter(|_| !format.contains("%Y"))
            .ok_or(())
            .map_err(unfit)?;
        let mut names =
            FixedCalendarDateTimeNames::<Gregorian, CompositeFieldSet>::try_new(locale.into())
                .map_err(failure)?;
        names
            .include_for_pattern(&pattern)
            .map_err(drop)
            .map_err(unfit)?;
        Ok((names, pattern))
    })?;
    let formatter = parts.0.with_pattern_unchecked(&parts.1);
    formatter
        .format(&input)
        .try_write_to_string()
        .map(Into::into)
        .map_err(drop)
        .map_err(unfit)
}
