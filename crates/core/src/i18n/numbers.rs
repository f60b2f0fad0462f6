//! Numbers, amounts and sizes.

use fixed_decimal::{Decimal, SignDisplay};
use icu_decimal::DecimalFormatter;
use icu_decimal::options::GroupingStrategy;
use serde::Serialize;
use serde_json::Value;

use super::prepared::{failure, prepared};
use super::{Formatter, english, yiron_text};
use crate::{Error, Result};

/// Text is read digit by digit, so an amount from a decimal column loses none.
pub(super) fn decimal_of(value: &Value) -> Result<Decimal> {
    let text = value
        .as_str()
        .map_or_else(|| value.to_string(), |text| text.trim().to_owned());
    // ICU's own reading of an exponent can overflow.
    let text = if text.contains(['e', 'E']) {
        text.parse::<f64>()
            .map(|it| it.to_string())
            .unwrap_or_default()
    } else {
        text
    };
    let number = Some(text)
        .filter(|it| it.len() < 1000)
        .and_then(|it| it.parse::<Decimal>().ok());
    let mut number = number.ok_or_else(|| Error::internal(format!("{value} is not a number")))?;
    number.trim_start();
    Ok(number)
}

/// Rounds half to even.
pub(super) fn with_decimals(mut number: Decimal, min: u8, max: u8) -> Decimal {
    number.round(-i16::from(max));
    number.trim_end();
    number.pad_end(-i16::from(min));
    number.with_sign_display(SignDisplay::Negative)
}

pub(super) fn digits(language: &str, number: &Decimal, is_grouped: bool) -> Result<String> {
    let (variant, grouping) = if is_grouped {
        ("", GroupingStrategy::Auto)
    } else {
        ("plain", GroupingStrategy::Never)
    };
    let formatter = prepared(language, variant, |locale| {
        DecimalFormatter::try_new(locale.into(), grouping.into()).map_err(failure)
    })?;
    Ok(formatter.format(number).to_string())
}

impl Formatter {
    fn number(
        &self,
        value: impl Serialize,
        write: impl FnOnce(Decimal) -> Result<String>,
    ) -> Result<String> {
        self.unless_null(value, |value| self.separated(write(decimal_of(value)?)?))
    }

    /// Puts the separators from config in the place of the language's.
    fn separated(&self, text: String) -> Result<String> {
        let (thousand, decimal) = (
            &self.settings.thousand_separator,
            &self.settings.decimal_separator,
        );
        if thousand.is_none() && decimal.is_none() {
            return Ok(text);
        }
        let sample = digits(self.locale(), &decimal_of(&0.5.into())?, true)?;
        let (point, chars) = (
            sample.chars().rfind(|c| !c.is_numeric()),
            Vec::from_iter(text.chars()),
        );
        let each = chars.iter().enumerate().map(|(at, c)| {
            let is_digit = |at: usize| chars.get(at).is_some_and(|c| c.is_numeric());
            let is_separator = !c.is_numeric() && is_digit(at.wrapping_sub(1)) && is_digit(at + 1);
            let own = if Some(*c) == point { decimal } else { thousand };
            own.clone()
                .filter(|_| is_separator)
                .unwrap_or_else(|| c.to_string())
        });
        Ok(each.collect())
    }

    /// A number without its fraction: `1,234`.
    pub fn integer(&self, value: impl Serialize) -> Result<String> {
        self.number(value, |number| {
            digits(self.locale(), &with_decimals(number.trunced(0), 0, 0), true)
        })
    }

    /// A number with so many decimals, or with up to three: `1,234.5`.
    pub fn decimal(&self, value: impl Serialize, decimals: Option<u8>) -> Result<String> {
        self.number(value, |it| {
            digits(
                self.locale(),
                &with_decimals(it, decimals.unwrap_or(0), decimals.unwrap_or(3)),
                true,
            )
        })
    }

    /// A share, by default without decimals: 0.25 is `25%`.
    pub fn percent(&self, value: impl Serialize, decimals: Option<u8>) -> Result<String> {
        self.number(value, |mut number| {
            number.multiply_pow10(2);
            number.trim_start();
            english::percent(
                self.locale(),
                &with_decimals(number, decimals.unwrap_or(0), decimals.unwrap_or(0)),
            )
        })
    }

    /// An amount in a currency such as `EUR`, by default `currency_code`: `€1,234.50`.
    pub fn currency(&self, value: impl Serialize, code: Option<&str>) -> Result<String> {
        let code = code.or(self.settings.currency_code.as_deref());
        let code = code
            .ok_or_else(|| Error::internal("name a currency, or set `formatter.currency_code`"))?;
        self.number(value, |number| {
            english::currency(self.locale(), &number, code)
        })
    }

    /// A number of bytes, by default with up to two decimals: `1.5 MiB`.
    pub fn short_size(&self, value: impl Serialize, decimals: Option<u8>) -> Result<String> {
        let (base, units) = match self.settings.has_decimal_sizes {
            true => (1000.0, ["B", "kB", "MB", "GB", "TB", "PB"]),
            false => (1024.0, ["B", "KiB", "MiB", "GiB", "TiB", "PiB"]),
        };
        self.number(value, |number| {
            let (mut size, mut unit) = (number.to_string().parse::<f64>()?, 0);
            while size.abs() >= base && unit + 1 < units.len() {
                (size, unit) = (size / base, unit + 1);
            }
            let decimals = if unit == 0 { Some(0) } else { decimals };
            let size = with_decimals(
                decimal_of(&size.into())?,
                decimals.unwrap_or(0),
                decimals.unwrap_or(2),
            );
            Ok(format!(
                "{} {}",
                digits(self.locale(), &size, true)?,
                yiron_text(self, units[unit], &Value::Null)
            ))
        })
    }
}
