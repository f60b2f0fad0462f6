//! Takes the place of `locales.rs` in a build without its data.

use chrono::DateTime;
use fixed_decimal::Decimal;

use super::Zone;
use super::dates::{Part, Unit};
use crate::{Error, Result};

fn missing() -> Result<String> {
    Err(Error::internal(
        "this language, currency or date format needs the cargo feature `locales` of `yiron`",
    ))
}

pub(super) fn percent(_: &str, _: &Decimal) -> Result<String> {
    missing()
}

pub(super) fn currency(_: &str, _: &Decimal, _: &str) -> Result<String> {
    missing()
}

pub(super) fn relative(_: &str, _: i64, _: Unit) -> Result<String> {
    missing()
}

pub(super) fn moment(_: &str, _: &DateTime<Zone>, _: Part, _: &str) -> Result<String> {
    missing()
}
