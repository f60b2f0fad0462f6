//! A node of the object graph: builds its object and keeps it for as long as its lifetime says.

use std::any::type_name;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use tokio::sync::OnceCell;

use super::attachments::Attachment;
use super::{Lifetime, Recipe, Scope};
use crate::class::{Cast, Class, Object, short_name};
use crate::events::Events;
use crate::{Error, Result};

#[derive(Clone)]
pub(crate) struct Instance {
    object: Object,
    events: Option<Events>,
}

pub(crate) enum EventSource {
    /// The class triggers no events.
    None,
    PerObject(Box<dyn Fn() -> Events + Send + Sync>),
    /// A module's, which exist before its object does. The flag says that config's are attached.
    Fixed(Events, AtomicBool),
}

pub(crate) struct Slot {
    id: u64,
    /// How messages name it.
    pub(super) label: String,
    pub(crate) class: Arc<Class>,
    pub(super) lifetime: Lifetime,
    pub(super) needs: Needs,
    recipe: Recipe<Object>,
    events: EventSource,
    attachments: Recipe<Vec<Attachment>>,
    singleton: OnceCell<Instance>,
}

/// What holding an object means for the lifetime of its holder.
#[derive(Clone, Default)]
pub(crate) struct Needs {
    /// The way from the object to a request-scoped one.
    pub(crate) request: Option<String>,
    pub(super) transient: bool,
}

impl Slot {
    pub(super) fn new(
        label: String,
        class: Arc<Class>,
        (lifetime, needs): (Lifetime, Needs),
        recipe: Recipe<Object>,
        events: EventSource,
        attachments: Recipe<Vec<Attachment>>,
    ) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        let singleton = OnceCell::new();
        Self {
            id,
            label,
            class,
            lifetime,
            needs,
            recipe,
            events,
            attachments,
            singleton,
        }
    }

    pub(crate) fn fixed_events(&self) -> Option<&Events> {
        match &self.events {
            EventSource::Fixed(events, _) => Some(events),
            _ => None,
        }
    }

    pub(crate) fn needs_request(&self) -> bool {
        self.needs.request.is_some()
    }

    pub(crate) async fn start(&self) -> Result<()> {
        if self.singleton.initialized() {
            return Ok(());
        }
        Box::pin(async { self.instance(&Scope::default()).await.map(drop) }).await
    }

    pub(crate) async fn get<T: ?Sized + 'static>(&self, scope: &Scope) -> Result<Arc<T>> {
        let cast = self.class.cast::<T>().ok_or_else(|| self.is_not::<T>())?;
        cast(self.instance(scope).await?.object).ok_or_else(|| self.is_not::<T>())
    }

    fn is_not<T: ?Sized>(&self) -> Error {
        let (class, wanted) = (self.class.name(), short_name(type_name::<T>()));
        Error::internal(format!(
            "{} has the class `{class}`, which is no `{wanted}`",
            self.label
        ))
    }

    async fn instance(&self, scope: &Scope) -> Result<Instance> {
        if let Some(instance) = self.singleton.get() {
            return Ok(instance.clone());
        }
        // Boxed, so that the future of the common case above stays small.
        Box::pin(async {
            match self.lifetime {
                Lifetime::Singleton => self
                    .singleton
                    .get_or_try_init(|| self.build(Scope::default()))
                    .await
                    .cloned(),
                Lifetime::Request => {
                    let cell = scope.cell(self.id).ok_or_else(|| {
                        Error::internal(
                            "it lives for one request, and was asked for outside of one",
                        )
                    })?;
                    cell.get_or_try_init(|| self.build(scope.clone()))
                        .await
                        .cloned()
                }
                Lifetime::Transient => self.build(scope.clone()).await,
            }
        })
        .await
        .map_err(|error| error.context(format!("starting {}", self.label)))
    }

    /// Handlers are attached first, so that they hear what the init hook triggers.
    async fn build(&self, mut scope: Scope) -> Result<Instance> {
        let attachments = self.attachments.make(&scope).await?;
        let (events, is_attached) = match &self.events {
            EventSource::None => (None, true),
            EventSource::PerObject(make) => (Some(make()), false),
            EventSource::Fixed(events, flag) => {
                (Some(events.clone()), flag.swap(true, Ordering::AcqRel))
            }
        };
        if let (Some(events), false) = (&events, is_attached) {
            attachments
                .into_iter()
                .try_for_each(|attachment| attachment.attach(events))?;
        }
        scope.events.clone_from(&events);
        let object = self.recipe.make(&scope).await?;
        if let Some(events) = &events {
            events.set_sender(&object);
        }
        Ok(Instance { object, events })
    }
}

/// Gives the object of one slot as a `T`.
pub struct Provider<T: ?Sized> {
    pub(super) slot: Arc<Slot>,
    pub(super) cast: Cast<T>,
}

impl<T: ?Sized + Send + Sync + 'static> Provider<T> {
    /// The class of the object.
    pub fn class(&self) -> &Class {
        &self.slot.class
    }

    /// The object and its events.
    pub async fn get(&self, scope: &Scope) -> Result<(Arc<T>, Option<Events>)> {
        let Instance { object, events } = self.slot.instance(scope).await?;
        Ok((
            (self.cast)(object).ok_or_else(|| self.slot.is_not::<T>())?,
            events,
        ))
    }

    pub(super) fn recipe(provider: Option<Self>) -> Recipe<Arc<T>> {
        provider.map_or_else(Recipe::broken, |provider| {
            Recipe::new(Arc::new(provider), |provider, scope| async move {
                Ok(provider.get(&scope).await?.0)
            })
        })
    }
}
