//! The names of the months.

use chrono::Month;

/// The short and the full names, from January on.
#[derive(Clone)]
pub(super) struct Months([Vec<String>; 2]);

impl Months {
    pub(super) fn english() -> Self {
        let months = (1..=12_u8).filter_map(|number| Month::try_from(number).ok());
        let full: Vec<String> = months.map(|month| month.name().to_owned()).collect();
        Self([full.iter().map(|name| name[..3].to_owned()).collect(), full])
    }

    #[cfg(feature = "locales")]
    pub(super) fn of(locale: &str) -> Option<Self> {
        use icu_calendar::{Date, Gregorian};
        use icu_datetime::fieldsets::enums::DateFieldSet;
        use icu_datetime::pattern::{DateTimePattern, FixedCalendarDateTimeNames};
        use writeable::TryWriteable;

        let locale: icu_locale_core::Locale = locale.parse().ok()?;
        let names = |pattern: &str| -> Option<Vec<String>> {
            let pattern: DateTimePattern = pattern.parse().ok()?;
            let mut names =
                FixedCalendarDateTimeNames::<Gregorian, DateFieldSet>::try_new((&locale).into())
                    .ok()?;
            let formatter = names.include_for_pattern(&pattern).ok()?;
            let name = |month| {
                let date = Date::try_new_gregorian(2000, month, 1).ok()?;
                Some(
                    formatter
                        .format(&date)
                        .try_write_to_string()
                        .ok()?
                        .into_owned(),
                )
            };
            (1..=12).map(name).collect()
        };
        Some(Self([names("MMM")?, names("MMMM")?]))
    }

    /// The names for `MMM`, or for a longer run of the letter.
    pub(super) fn names(&self, width: usize) -> &[String] {
        &self.0[usize::from(width > 3)]
    }
}
