//! The `formatter` component.

use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use super::Zone;
use super::prepared::locale;
use super::yiron_text;
use crate::Result;
use crate::check::Mistake;
use crate::class::registry::Registration;
use crate::class::{Class, Component};
use crate::di::{Dependency, Inject, Plan, Recipe, Services};

/// Writes numbers and dates as a language does. `cx.formatter()` is the one for a request.
///
/// Each method takes anything that serialises as a fitting value, and gives plain text. Null gives
/// `null_display`, and any other value is an error.
#[derive(Clone)]
pub struct Formatter {
    pub(super) settings: Arc<Settings>,
    pub(super) language: Arc<str>,
    pub(super) time_zone: Zone,
}

#[derive(Clone, Default)]
pub(super) struct Settings {
    locale: Option<String>,
    null_display: Option<String>,
    boolean_format: Option<(String, String)>,
    pub(super) default_time_zone: Option<Zone>,
    /// For a date, a time, and both.
    pub(super) formats: [Option<String>; 3],
    pub(super) decimal_separator: Option<String>,
    pub(super) thousand_separator: Option<String>,
    pub(super) currency_code: Option<String>,
    pub(super) has_decimal_sizes: bool,
}

/// American English, in UTC.
impl Default for Formatter {
    fn default() -> Self {
        Self {
            settings: Arc::default(),
            language: "en-US".into(),
            time_zone: Zone::UTC,
        }
    }
}

impl Component for Formatter {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let [time_zone, default_time_zone] = ["time_zone", "default_time_zone"].map(|key| {
            let name: String = plan.optional(key, || None)?;
            Zone::configured(&name, &plan.origin_of(key))
                .map_err(|mistake| plan.report(mistake))
                .ok()
        });
        let base = plan.optional("size_format_base", || 1024);
        let settings = Settings {
            locale: plan.optional("locale", || None),
            null_display: plan.raw("null_display").and_then(|it| plan.read(&it)),
            boolean_format: plan.optional("boolean_format", || None),
            default_time_zone,
            formats: ["date_format", "time_format", "datetime_format"]
                .map(|key| plan.optional(key, || None)),
            decimal_separator: plan.optional("decimal_separator", || None),
            thousand_separator: plan.raw("thousand_separator").and_then(|it| plan.read(&it)),
            currency_code: plan.optional("currency_code", || None),
            has_decimal_sizes: base == 1000,
        };
        let (trial, set) = (Self::default(), &settings);
        let faults = [
            (
                "size_format_base",
                (base != 1000 && base != 1024)
                    .then(|| crate::Error::internal("expected 1000 or 1024")),
            ),
            (
                "locale",
                set.locale.as_ref().and_then(|it| locale(it).err()),
            ),
            (
                "date_format",
                set.formats[0]
                    .as_ref()
                    .and_then(|it| trial.date(0, Some(it)).err()),
            ),
            (
                "time_format",
                set.formats[1]
                    .as_ref()
                    .and_then(|it| trial.time(0, Some(it)).err()),
            ),
            (
                "datetime_format",
                set.formats[2]
                    .as_ref()
                    .and_then(|it| trial.datetime(0, Some(it)).err()),
            ),
            (
                "currency_code",
                set.currency_code
                    .as_ref()
                    .and_then(|it| trial.currency(0, Some(it)).err()),
            ),
        ];
        for (key, fault) in faults
            .into_iter()
            .filter_map(|(key, fault)| Some((key, fault?)))
        {
            plan.report(Mistake::new(&plan.origin_of(key), fault.to_string()));
        }
        let settings = Arc::new(settings);
        plan.dependency(None, None)
            .map(move |services: Services| Self {
                settings: settings.clone(),
                language: services
                    .app()
                    .map_or_else(|_| Self::default().language, |app| app.language().into()),
                time_zone: time_zone.unwrap_or(services.time_zone()),
            })
    }
}

inventory::submit!(Registration(Class::of::<Formatter>));

impl Inject for Formatter {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        crate::__private::handle(plan, dependency)
    }
}

impl Formatter {
    /// The same for another language. A `locale` in config still wins.
    #[must_use]
    pub fn in_language(&self, language: &str) -> Self {
        Self {
            language: language.into(),
            ..self.clone()
        }
    }

    /// The same for another time zone.
    #[must_use]
    pub fn in_time_zone(&self, time_zone: Zone) -> Self {
        Self {
            time_zone,
            ..self.clone()
        }
    }

    pub(super) fn locale(&self) -> &str {
        self.settings.locale.as_deref().unwrap_or(&self.language)
    }

    /// What stands for null.
    pub fn null_display(&self) -> String {
        self.settings
            .null_display
            .clone()
            .unwrap_or_else(|| yiron_text(self, "(not set)", &Value::Null))
    }

    pub(super) fn unless_null(
        &self,
        value: impl Serialize,
        write: impl FnOnce(&Value) -> Result<String>,
    ) -> Result<String> {
        match serde_json::to_value(value)? {
            Value::Null => Ok(self.null_display()),
            value => write(&value),
        }
    }

    /// `No` for false, 0, `"0"` and `""`, and else `Yes`.
    pub fn boolean(&self, value: impl Serialize) -> Result<String> {
        self.unless_null(value, |value| {
            let is_no =
                value == false || value.as_f64() == Some(0.0) || value == "0" || value == "";
            Ok(match &self.settings.boolean_format {
                Some((no, yes)) => if is_no { no } else { yes }.clone(),
                None => yiron_text(self, if is_no { "No" } else { "Yes" }, &Value::Null),
            })
        })
    }
}
