//! `cache/*`.

use yiron_core::Error;
use yiron_core::Result;
use yiron_core::cache::Cache;
use yiron_core::check::{Mistake, Origin};
use yiron_macros::{Component, controller};

use crate::Console;

#[derive(Component)]
struct CacheController;

#[controller(console, bootstrap = false)]
impl CacheController {
    /// Lists the components that are caches.
    #[action]
    async fn index(&self, console: &Console) -> Result<()> {
        let all = Cache::all(console.app()).await?;
        console.table(
            ["Cache", "Seen by"],
            all.iter().map(|(id, cache)| {
                [
                    id.as_str(),
                    if cache.is_shared() {
                        "all processes"
                    } else {
                        "one process"
                    },
                ]
            }),
        );
        Ok(())
    }

    /// Empties caches.
    #[action]
    async fn flush(
        &self,
        console: &Console,
        /// Their ids; by default `cache`
        names: Vec<String>,
    ) -> Result<()> {
        let all = Cache::all(console.app()).await?;
        let find = |name: &String| {
            let unknown = || {
                Mistake::new(
                    &Origin::new("components"),
                    format!("there is no cache `{name}`"),
                )
                .suggest_or_list(name, all.iter().map(|it| &it.0))
            };
            all.iter()
                .find(|(id, _)| id == name)
                .cloned()
                .ok_or_else(|| Error::bad_request(unknown().to_string()))
        };
        let names = if names.is_empty() {
            vec!["cache".to_owned()]
        } else {
            names
        };
        empty(console, names.iter().map(find).collect::<Result<_>>()?).await
    }

    /// Empties every cache.
    #[action]
    async fn flush_all(&self, console: &Console) -> Result<()> {
        empty(console, Cache::all(console.app()).await?).await
    }
}

async fn empty(console: &Console, caches: Vec<(String, Cache)>) -> Result<()> {
    for (id, cache) in caches {
        cache
            .flush()
            .await
            .map_err(|error| error.context(format!("emptying `{id}`")))?;
        match cache.is_shared() {
            true => console.say(format!("Emptied {id}")),
            false => console.warn(format!(
                "`{id}` is in the memory of each process; restart a server to empty its own."
            )),
        }
    }
    Ok(())
}
