//! A piece of a page, cached together with the queries behind it.

use yiron_core::Result;
use yiron_core::cache::{Cache, Expiry, Lookup};
use yiron_core::replication::on_primary;
use yiron_core::security::hash_token;

use super::kept::Kept;
use super::recording::{Notes, record};
use crate::Context;
use crate::html::Html;
use crate::views::templates::Template;
use crate::views::{ViewData, ViewName};

impl Context {
    /// A view without its layout, from the component `cache` if it is there under `key`. Only if it is
    /// not is `load` run, so its queries are saved too. Pass the result to the page's view.
    ///
    /// The view, language, theme, time zone and host are part of the key. What the view registers is
    /// kept with it. If it depends on the user, the session or a cookie, it is kept only for visitors
    /// who have none.
    pub async fn render_cached(
        &self,
        view: impl Into<ViewName>,
        key: &str,
        expiry: Expiry,
        load: impl Future<Output = Result<ViewData>>,
    ) -> Result<Html> {
        let (view, endpoint) = (view.into(), self.endpoint());
        let Template { module, name } =
            Template::view(endpoint.as_ref().map(|it| &*it.controller), view.as_str());
        let key = super::key(
            self,
            "yiron:fragment",
            &[&module, &name, &format!("{key:?}")],
        );
        let render = async {
            Ok(self
                .render_partial(view, load.await?)
                .await?
                .content()
                .cloned()
                .unwrap_or_default())
        };
        let cache = Cache::named(&self.into(), "cache").await?;
        let content = match cache.lookup(&key, &expiry, Kept::<()>::decode).await {
            Lookup::Hit(kept) if kept.suits(self).await? => kept.replay(self).await?,
            Lookup::Hit(_) => render.await?,
            Lookup::Miss(vacancy) => {
                let notes = Notes {
                    fragment: Some(hash_token(&key)[..6].to_owned()),
                    ..Notes::default()
                };
                let (content, notes) = record(notes, on_primary(render)).await?;
                let kept = Kept {
                    notes,
                    about: (),
                    content,
                };
                kept.store(vacancy).await?;
                kept.replay(self).await?
            }
        };
        Ok(Html::raw(String::from_utf8_lossy(&content)))
    }
}
