//! The application.

use crate::i18n::Zone;
use crate::opaque::Opaque;
use std::any::{Any, TypeId};
use std::fmt;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use tokio::sync::OnceCell;

use super::plugin::Shared;
use super::{ModuleHandle, bootstrap};
use crate::Result;
use crate::aliases::Aliases;
use crate::check::{Mistakes, Origin};
use crate::config::{Config, Environment};
use crate::di::planner::{Deferred, Planner, ROOT};
use crate::di::services::AppLink;
use crate::di::slot::Slot;
use crate::di::{Inject, Plan, Recipe, Scope};
use crate::events::Events;
use crate::events::hub::EventHub;

/// A checked application. Clones are cheap, and several applications can live in one process.
///
/// It dereferences to its outermost [`ModuleHandle`], for components, params and paths.
#[derive(Clone)]
pub struct Application(Arc<Opaque<Inner>>);

struct Inner {
    settings: Settings,
    runtime_path: PathBuf,
    environment: Environment,
    aliases: Aliases,
    hub: EventHub,
    shared: Shared,
    link: Arc<AppLink>,
    root: ModuleHandle,
    /// Each entry with the mark that it has run.
    bootstrap: Vec<(Arc<Slot>, OnceCell<()>)>,
    /// Kept for `create_object` and `resolve`. Serving a request never locks it.
    planner: Mutex<Planner>,
}

pub(crate) struct WeakApplication(Weak<Opaque<Inner>>);

impl WeakApplication {
    pub(crate) fn upgrade(&self) -> Option<Application> {
        self.0.upgrade().map(Application)
    }
}

pub(super) struct Settings {
    pub(super) id: String,
    pub(super) name: String,
    pub(super) language: String,
    pub(super) time_zone: Zone,
}

impl Application {
    pub(super) fn new(
        settings: Settings,
        root: ModuleHandle,
        bootstrap: Vec<Arc<Slot>>,
        planner: Planner,
    ) -> Self {
        let inner = Arc::new(Opaque::new(Inner {
            settings,
            root,
            bootstrap: bootstrap
                .into_iter()
                .map(|slot| (slot, OnceCell::new()))
                .collect(),
            runtime_path: planner.aliases.get("@runtime").unwrap_or_default().into(),
            environment: planner.environment.clone(),
            aliases: planner.aliases.clone(),
            hub: planner.hub.clone(),
            shared: planner.shared.clone(),
            link: planner.shared.get(),
            planner: Mutex::new(planner),
        }));
        let weak = WeakApplication(Arc::downgrade(&inner));
        inner
            .link
            .app
            .get_or_init(|| (weak, inner.settings.time_zone, inner.hub.clone()));
        Self(inner)
    }

    pub(crate) fn link(&self) -> &Arc<AppLink> {
        &self.0.link
    }

    /// The id that tells it from other applications: by default its crate's name.
    pub fn id(&self) -> &str {
        &self.0.settings.id
    }

    /// The name shown to people: by default its id.
    pub fn name(&self) -> &str {
        &self.0.settings.name
    }

    /// The language of its visitors, as a tag such as `en-US`.
    pub fn language(&self) -> &str {
        &self.0.settings.language
    }

    /// The time zone that it shows times in.
    pub fn time_zone(&self) -> &str {
        self.0.settings.time_zone.name()
    }

    /// The folder that it writes to.
    pub fn runtime_path(&self) -> &Path {
        &self.0.runtime_path
    }

    /// Its environment and variables.
    pub fn environment(&self) -> &Environment {
        &self.0.environment
    }

    /// Its path aliases.
    pub fn aliases(&self) -> &Aliases {
        &self.0.aliases
    }

    /// The handlers that hear an event from any sender, after the sender's own.
    pub fn global_events(&self) -> &Events {
        &self.0.hub.global
    }

    /// The handlers that hear the events of every object of the class or trait `T`.
    pub fn class_events<T: ?Sized + 'static>(&self) -> Events {
        self.0.hub.class(TypeId::of::<T>())
    }

    /// Attaches the application's handlers and starts the `bootstrap` list in order, once.
    ///
    /// After an error, the next call goes on from the entry that failed.
    pub async fn start(&self) -> Result<()> {
        self.0.root.load().await?;
        for (slot, done) in &self.0.bootstrap {
            done.get_or_try_init(|| bootstrap::run(slot, self)).await?;
        }
        Ok(())
    }

    /// What a field of type `D` would be injected with.
    #[track_caller]
    pub fn resolve<D: Inject>(&self) -> impl Future<Output = Result<D>> + Send + use<D> {
        make(self.recipe())
    }

    /// Plans a `D` now, to be made later: any number of times, in any [`Scope`], without a lock.
    #[track_caller]
    pub fn recipe<D: Inject>(&self) -> Result<Recipe<D>, Mistakes> {
        self.plan_late(&Origin::caller(), |plan| plan.dependency(None, None))
    }

    /// Builds a new object from a `json!` class name or table, checked as config is at boot.
    ///
    /// Never build `config` from request data: it names classes.
    #[track_caller]
    pub fn create_object<T: ?Sized + Send + Sync + 'static>(
        &self,
        config: serde_json::Value,
    ) -> impl Future<Output = Result<Arc<T>>> + Send + use<T> {
        make(Config::json(config).and_then(|config| {
            // In a table, the name of a definition gives a new object and not the shared one.
            let config = if config.as_str().is_some() {
                config.under("class")
            } else {
                config
            };
            self.plan_late(config.origin(), |plan| plan.object(&config))
        }))
    }

    fn plan_late<R>(
        &self,
        origin: &Origin,
        plan: impl FnOnce(&mut Plan) -> R,
    ) -> Result<R, Mistakes> {
        let mut planner = self.0.planner.lock();
        let slots = planner.slots.clone();
        // During the boot, what has been found so far belongs to the boot check.
        let earlier = take_findings(&mut planner);
        let result = plan(&mut Plan::new(
            &mut planner,
            ROOT,
            "the object",
            Config::empty(origin),
        ));
        let mistakes = self.run_checks(take_findings(&mut planner));
        (planner.mistakes, planner.deferred) = earlier;
        if !mistakes.is_empty() {
            // Half-planned objects must not pass for good ones the next time.
            planner.slots = slots;
        }
        mistakes.or(result)
    }

    pub(super) fn conclude(&self) -> Mistakes {
        let findings = take_findings(&mut self.0.planner.lock());
        self.run_checks(findings)
    }

    fn run_checks(&self, (mut mistakes, deferred): (Mistakes, Vec<Deferred>)) -> Mistakes {
        for check in deferred {
            check(self, &mut mistakes);
        }
        mistakes
    }

    /// Plans objects on behalf of `module`. Only for `Plugin::assemble`.
    #[doc(hidden)]
    pub fn plan<R>(&self, module: &ModuleHandle, plan: impl FnOnce(&mut Plan) -> R) -> R {
        let config = Config::empty(module.origin());
        plan(&mut Plan::new(
            &mut self.0.planner.lock(),
            module.0.index,
            "the module",
            config,
        ))
    }

    /// The application's one value of type `T`.
    #[doc(hidden)]
    pub fn shared<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        self.0.shared.get()
    }
}

fn take_findings(planner: &mut Planner) -> (Mistakes, Vec<Deferred>) {
    (
        std::mem::take(&mut planner.mistakes),
        std::mem::take(&mut planner.deferred),
    )
}

async fn make<T: Send + 'static>(recipe: Result<Recipe<T>, Mistakes>) -> Result<T> {
    recipe?.make(&Scope::default()).await
}

impl Deref for Application {
    type Target = ModuleHandle;

    fn deref(&self) -> &ModuleHandle {
        &self.0.root
    }
}

impl fmt::Debug for Application {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Application({:?})", self.id())
    }
}
