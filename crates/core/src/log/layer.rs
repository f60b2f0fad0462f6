//! Turns `tracing` events and profiling spans into entries.

use std::fmt;
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use tracing::field::{Field, Visit};
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Event, Metadata};
use tracing_subscriber::layer::{Context, Layer};
use tracing_subscriber::registry::{Registry, Scope};

use super::queue::Queue;
use super::{Entry, Level};

tokio::task_local!(pub(super) static REQUEST: u64);

pub(super) struct Collector(pub(super) Arc<Queue>);

#[derive(Default)]
struct Fields(Vec<(&'static str, String)>);

impl Visit for Fields {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.0.push((field.name(), value.to_owned()));
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.0.push((field.name(), format!("{value:?}")));
    }
}

fn is_profile(span: &Metadata) -> bool {
    span.target()
        .strip_prefix("profile")
        .is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

impl Collector {
    fn wants(&self, metadata: &Metadata) -> bool {
        match metadata.is_span() {
            true if is_profile(metadata) => self.0.takes(Level::Profile, metadata.target()),
            // A span adds its fields to entries of any level and category.
            true => {
                *metadata.level() <= tracing::Level::INFO
                    || self.0.takes((*metadata.level()).into(), metadata.target())
            }
            false => self.0.takes((*metadata.level()).into(), metadata.target()),
        }
    }

    fn push(
        &self,
        level: Level,
        category: &str,
        message: String,
        spans: Option<Scope<Registry>>,
        own: Fields,
    ) {
        let mut fields = Vec::from_iter(
            REQUEST
                .try_get()
                .map(|id| ("request_id", format!("{id:016x}"))),
        );
        for span in spans.into_iter().flat_map(Scope::from_root) {
            fields.extend(
                span.extensions()
                    .get::<Fields>()
                    .into_iter()
                    .flat_map(|it| it.0.clone()),
            );
        }
        fields.extend(own.0);
        self.0.push(Entry {
            time: SystemTime::now(),
            level,
            category: category.to_owned(),
            message,
            fields,
        });
    }
}

impl Layer<Registry> for Collector {
    fn register_callsite(&self, metadata: &'static Metadata<'static>) -> Interest {
        if self.wants(metadata) {
            Interest::always()
        } else {
            Interest::never()
        }
    }

    fn enabled(&self, metadata: &Metadata, _: Context<Registry>) -> bool {
        self.wants(metadata)
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        let is_detailed = [Level::Debug, Level::Trace, Level::Profile]
            .into_iter()
            .any(|level| self.0.has_level(level));
        Some(if is_detailed {
            LevelFilter::TRACE
        } else {
            LevelFilter::INFO
        })
    }

    fn on_new_span(&self, attributes: &Attributes, id: &Id, cx: Context<Registry>) {
        let Some(span) = cx.span(id) else { return };
        let (mut fields, mut extensions) = (Fields::default(), span.extensions_mut());
        attributes.record(&mut fields);
        extensions.insert(fields);
        if is_profile(span.metadata()) {
            extensions.insert(Instant::now());
        }
    }

    fn on_record(&self, id: &Id, values: &Record, cx: Context<Registry>) {
        let Some(span) = cx.span(id) else { return };
        if let Some(fields) = span.extensions_mut().get_mut::<Fields>() {
            values.record(fields);
        }
    }

    fn on_event(&self, event: &Event, cx: Context<Registry>) {
        let mut fields = Fields::default();
        event.record(&mut fields);
        let message = fields
            .0
            .extract_if(.., |(name, _)| *name == "message")
            .map(|(_, text)| text)
            .collect();
        self.push(
            (*event.metadata().level()).into(),
            event.metadata().target(),
            message,
            cx.event_scope(event),
            fields,
        );
    }

    fn on_close(&self, id: Id, cx: Context<Registry>) {
        let Some(span) = cx.span(&id) else { return };
        let Some(start) = span.extensions().get::<Instant>().copied() else {
            return;
        };
        let elapsed = Fields(vec![("elapsed_ms", crate::clock::millis_since(start))]);
        self.push(
            Level::Profile,
            span.metadata().target(),
            span.name().to_owned(),
            Some(span.scope()),
            elapsed,
        );
    }
}
