//! The typed face of a store.

use crate::check::{Mistake, Origin};
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::entry::Stamp;
use super::expiry::TAG;
use super::flights::{Flight, Flights, Turn};
use super::pending::PendingDeletions;
use super::{Bytes, CacheDependency, CacheStore, Expiry};
use crate::Result;
use crate::application::{Application, ModuleHandle};
use crate::di::{Dependency, Inject, Plan, Recipe, Services};
use crate::replication::on_primary;
use crate::security::{hash_token, random_string};

/// Keeps values as JSON in a [`CacheStore`]. A store that fails is logged and counts as a miss, and
/// so does an entry of another type.
#[derive(Clone)]
pub struct Cache {
    store: Arc<dyn CacheStore>,
    local: Arc<Local>,
}

/// What the caches of one application know beside their stores.
struct Local {
    flights: Flights,
    pending: Arc<PendingDeletions>,
    /// The dependencies by id. An entry holds only ids, so nothing in a store is ever run.
    dependencies: quick_cache::sync::Cache<String, Arc<dyn CacheDependency>>,
}

impl Default for Local {
    fn default() -> Self {
        Self {
            flights: Flights::default(),
            pending: Arc::default(),
            dependencies: quick_cache::sync::Cache::new(10_000),
        }
    }
}

/// The outcome of [`Cache::lookup`].
pub enum Lookup<T> {
    /// The value.
    Hit(T),
    /// The place to put it.
    Miss(Vacancy),
}

/// The place for a value that is being computed. Others wait for it until it is filled or dropped.
pub struct Vacancy(Option<Place>);

struct Place {
    store: Arc<dyn CacheStore>,
    key: String,
    stamp: Vec<u8>,
    duration: Option<Duration>,
    flight: Option<Flight>,
}

impl Vacancy {
    /// Stores a value as JSON, and gives it back.
    pub async fn fill_with<T: Serialize>(self, value: T) -> Result<T> {
        self.fill(serde_json::to_vec(&value)?).await;
        Ok(value)
    }

    /// Stores the value.
    pub async fn fill(self, value: Vec<u8>) {
        let Some(Place {
            store,
            key,
            stamp,
            duration,
            flight,
        }) = self.0
        else {
            return;
        };
        let entry = Bytes::from([&stamp[..], &value].concat());
        flight
            .iter()
            .for_each(|flight| flight.share(entry.slice(stamp.len()..)));
        logged(store.set(&key, entry, duration).await);
    }
}

fn logged<T>(result: Result<T>) -> Option<T> {
    result
        .inspect_err(|error| tracing::warn!(target: "yiron::cache", "{error}"))
        .ok()
}

/// A key for [`Cache::lookup`] that no other list of parts gives.
pub fn key_of<'p>(kind: &str, parts: impl IntoIterator<Item = &'p str>) -> String {
    let mut key = String::with_capacity(120);
    key.push_str(kind);
    for part in parts {
        key.push(' ');
        // Without an early end, many bytes are compared at once.
        match part
            .bytes()
            .fold(false, |is_odd, byte| is_odd | matches!(byte, b' ' | b'"'))
        {
            true => key.push_str(&format!("{part:?}")),
            false => key.push_str(part),
        }
    }
    key
}

fn value_key(key: &str) -> String {
    ["value:", key].concat()
}

impl Cache {
    /// The value of `key`, unless it is missing or stale.
    pub async fn get<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        self.get_many([key]).await.pop()?
    }

    /// The value of each key, in their order.
    pub async fn get_many<T: DeserializeOwned>(
        &self,
        keys: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Vec<Option<T>> {
        let keys: Vec<_> = keys
            .into_iter()
            .map(|key| value_key(key.as_ref()))
            .collect();
        let entries = logged(self.entries(&keys).await).unwrap_or_else(|| vec![None; keys.len()]);
        let (mut values, mut last) = (Vec::new(), None::<(Stamp, bool)>);
        for entry in entries {
            let mut value = None;
            if let Some((stamp, bytes)) = entry.as_ref().and_then(Stamp::split) {
                // Entries that were set together are checked once.
                let holds = match &last {
                    Some((other, holds)) if *other == stamp => *holds,
                    _ => self.holds(&stamp).await,
                };
                (value, last) = (holds.then_some(bytes), Some((stamp, holds)));
            }
            values.push(value);
        }
        values
            .into_iter()
            .map(|bytes| serde_json::from_slice(&bytes?).ok())
            .collect()
    }

    /// Keeps a value. It fails only if the value cannot be serialised.
    pub async fn set(&self, key: &str, value: impl Serialize, expiry: Expiry) -> Result<()> {
        self.set_many([(key, value)], expiry).await
    }

    /// Keeps several values.
    pub async fn set_many(
        &self,
        entries: impl IntoIterator<Item = (impl AsRef<str>, impl Serialize)>,
        expiry: Expiry,
    ) -> Result<()> {
        let entries = entries
            .into_iter()
            .map(|(key, value)| Ok((value_key(key.as_ref()), serde_json::to_vec(&value)?)));
        let entries: Vec<_> = entries.collect::<Result<_>>()?;
        let line = logged(self.read(None, &expiry).await).map(|(_, stamp)| stamp.line());
        for (key, value) in entries {
            if let Some(line) = &line {
                let entry = [&line[..], &value].concat().into();
                if logged(self.store.set(&key, entry, expiry.duration).await).is_some() {
                    continue;
                }
            }
            // The old value must not outlive its replacement.
            self.remove(key).await;
        }
        Ok(())
    }

    /// Keeps a value unless `key` has one, and says whether it did.
    pub async fn add(&self, key: &str, value: impl Serialize, expiry: Expiry) -> Result<bool> {
        let (key, value) = (value_key(key), serde_json::to_vec(&value)?);
        let attempt = async {
            let (old, stamp) = self.read(Some(&key), &expiry).await?;
            if let Some(old) = old {
                match Stamp::split(&old) {
                    Some((stamp, _)) if self.holds(&stamp).await => return Ok(false),
                    _ => self.store.delete(&key).await?,
                }
            }
            self.store
                .add(&key, [stamp.line(), value].concat().into(), expiry.duration)
                .await
        };
        Ok(logged(attempt.await).unwrap_or(false))
    }

    /// The value of `key`, or else what `make` gives, which is then kept. While one caller in this
    /// process makes it, the others wait for that. An error of `make` is passed on, and not kept.
    pub async fn get_or_set<T: Serialize + DeserializeOwned>(
        &self,
        key: &str,
        expiry: Expiry,
        make: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        match self
            .lookup(&value_key(key), &expiry, |bytes| {
                serde_json::from_slice(&bytes).ok()
            })
            .await
        {
            Lookup::Hit(value) => Ok(value),
            Lookup::Miss(vacancy) => vacancy.fill_with(on_primary(make).await?).await,
        }
    }

    /// Forgets `key`.
    pub async fn delete(&self, key: &str) {
        self.remove(value_key(key)).await;
    }

    /// Makes the entries with this tag stale.
    pub async fn invalidate(&self, tag: &str) {
        self.remove([TAG, tag].concat()).await;
    }

    /// Forgets everything. This alone reports a failure of the store.
    pub async fn flush(&self) -> Result<()> {
        self.store.flush().await
    }

    /// Whether other processes see the same entries.
    pub fn is_shared(&self) -> bool {
        self.store.is_shared()
    }

    /// Deletes an entry or a tag now, or else as soon as the store is back.
    async fn remove(&self, key: String) {
        if logged(self.store.delete(&key).await).is_none() {
            self.local.pending.add(&self.store, key);
        }
    }

    async fn entries(&self, keys: &[String]) -> Result<Vec<Option<Bytes>>> {
        self.local.pending.catch_up(&self.store).await?;
        self.store.get(keys).await
    }

    /// The entry of `key`, and how the tags and dependencies are now.
    async fn read(&self, key: Option<&str>, expiry: &Expiry) -> Result<(Option<Bytes>, Stamp)> {
        let keys = Vec::from_iter(
            expiry
                .tags
                .iter()
                .map(String::as_str)
                .chain(key)
                .map(str::to_owned),
        );
        let mut found = if keys.is_empty() {
            Vec::new()
        } else {
            self.entries(&keys).await?
        };
        let (entry, mut parts) = (key.and_then(|_| found.pop()?), Vec::new());
        for (tag, version) in keys.into_iter().zip(found) {
            let version = match version {
                Some(version) => version,
                None => Box::pin(self.start_tag(&tag)).await?,
            };
            parts.push((tag, String::from_utf8_lossy(&version).into_owned()));
        }
        for dependency in &expiry.dependencies {
            let id = hash_token(&dependency.id());
            self.local
                .dependencies
                .insert(id.clone(), dependency.clone());
            parts.push((id, hash_token(&dependency.state().await?)));
        }
        Ok((
            entry,
            Stamp {
                parts,
                needs_all: expiry.needs_all,
            },
        ))
    }

    /// A version is random, so one that the store has dropped never comes back.
    async fn start_tag(&self, key: &String) -> Result<Bytes> {
        let version = Bytes::from(random_string(12)?);
        if self.store.add(key, version.clone(), None).await? {
            return Ok(version);
        }
        Ok(self
            .store
            .get(std::slice::from_ref(key))
            .await?
            .pop()
            .flatten()
            .unwrap_or(version))
    }

    /// A dependency that this process has never met counts as changed.
    async fn holds(&self, stamp: &Stamp) -> bool {
        let mut expiry = Expiry {
            needs_all: stamp.needs_all,
            ..Expiry::never()
        };
        for (name, _) in &stamp.parts {
            if name.starts_with(TAG) {
                expiry.tags.push(name.clone());
            } else {
                expiry
                    .dependencies
                    .extend(self.local.dependencies.get(name));
            }
        }
        logged(self.read(None, &expiry).await).is_some_and(|(_, now)| stamp.holds(&now))
    }
}

#[doc(hidden)]
impl Cache {
    /// The two halves of `get_or_set`, for a key as the store has it. The stamp is taken before the value
    /// is made, so a change in between leaves the entry stale.
    pub async fn lookup<T>(
        &self,
        key: &str,
        expiry: &Expiry,
        decode: impl Fn(Bytes) -> Option<T>,
    ) -> Lookup<T> {
        let key = key.to_owned();
        let Some((entry, now)) = logged(self.read(Some(&key), expiry).await) else {
            return Lookup::Miss(Vacancy(None));
        };
        let stamp = now.line();
        let usable = |entry: Option<Bytes>| {
            decode(match entry? {
                entry if entry.starts_with(&stamp) => entry.slice(stamp.len()..),
                entry => Stamp::split(&entry).filter(|(then, _)| then.holds(&now))?.1,
            })
        };
        if let Some(value) = usable(entry) {
            return Lookup::Hit(value);
        }
        let id = (
            Arc::as_ptr(&self.store).cast::<()>().addr(),
            key.clone(),
            stamp.clone(),
        );
        let (value, flight) = match Box::pin(self.local.flights.join(id)).await {
            Turn::Later(made) => (made.and_then(&decode), None),
            // Another may have finished since the first look.
            Turn::First(flight) => {
                let entry = logged(self.store.get(std::slice::from_ref(&key)).await);
                (
                    usable(entry.and_then(|mut found| found.pop()?)),
                    Some(flight),
                )
            }
        };
        let place = Place {
            store: self.store.clone(),
            key,
            stamp,
            duration: expiry.duration,
            flight,
        };
        value.map_or(Lookup::Miss(Vacancy(Some(place))), Lookup::Hit)
    }

    /// The same for a value that is only read. A store in memory keeps it decoded, and looks at its tags
    /// again only once something has been deleted.
    pub async fn lookup_shared<T: Send + Sync + 'static>(
        &self,
        key: &str,
        expiry: &Expiry,
        decode: impl Fn(Bytes) -> Option<T>,
    ) -> Lookup<Arc<T>> {
        let memory = self
            .store
            .as_memory()
            .filter(|_| expiry.dependencies.is_empty());
        let entry = memory.and_then(|it| it.entry(key));
        if let Some(value) = entry
            .as_ref()
            .and_then(|(entry, epoch)| entry.recall(*epoch))
        {
            return Lookup::Hit(value);
        }
        let found = Box::pin(self.lookup(key, expiry, |bytes| decode(bytes).map(Arc::new))).await;
        if let (Lookup::Hit(value), Some((entry, epoch))) = (&found, entry) {
            entry.remember(epoch, value.clone());
        }
        found
    }

    /// The component `id`.
    pub async fn named(services: &Services, id: &str) -> Result<Self> {
        Ok(Self {
            store: services.get(id).await?,
            local: services.app()?.shared(),
        })
    }

    /// Checks that a module has the cache `id`, without depending on it.
    pub fn expect(plan: &mut Plan, id: &str, at: &Origin) {
        let (id, module, at) = (id.to_owned(), plan.module_id().to_owned(), at.clone());
        plan.defer(move |app, mistakes| {
            let ids = app
                .module(&module)
                .unwrap_or(app)
                .ids_of::<dyn CacheStore>();
            if !ids.contains(&id.as_str()) {
                mistakes.push(
                    Mistake::new(&at, format!("there is no cache component `{id}`"))
                        .suggest(&id, ids),
                );
            }
        });
    }

    /// The cache that `store` is the recipe for.
    pub fn of(plan: &Plan, store: Recipe<Arc<dyn CacheStore>>) -> Recipe<Self> {
        let local = plan.shared::<Local>();
        store.map(move |store| Self {
            store,
            local: local.clone(),
        })
    }

    /// Each component that is a cache, by its id below its module's.
    pub async fn all(app: &Application) -> Result<Vec<(String, Self)>> {
        let (mut modules, mut all) = (vec![ModuleHandle::clone(app)], Vec::<(String, Self)>::new());
        while let Some(module) = modules.pop() {
            for id in module.ids_of::<dyn CacheStore>() {
                let store: Arc<dyn CacheStore> = module.get(id).await?;
                if !all
                    .iter()
                    .any(|(_, other)| Arc::ptr_eq(&other.store, &store))
                {
                    let id = format!("{}/{id}", module.unique_id())
                        .trim_start_matches('/')
                        .to_owned();
                    all.push((
                        id,
                        Self {
                            store,
                            local: app.shared(),
                        },
                    ));
                }
            }
            modules.extend_from_slice(module.modules());
        }
        Ok(all)
    }
}

impl Inject for Cache {
    fn inject(plan: &mut Plan, dependency: &Dependency) -> Recipe<Self> {
        let store = Arc::<dyn CacheStore>::inject(plan, dependency);
        Self::of(plan, store)
    }

    fn is_configured(plan: &mut Plan, dependency: &Dependency) -> bool {
        Arc::<dyn CacheStore>::is_configured(plan, dependency)
    }
}
