//! What feed readers and search engines fetch.

use yiron::orm::sea_orm::QuerySelect;
use yiron::prelude::*;

use crate::models::{Author, Post};

#[derive(Component)]
pub struct FeedController {
    db: Db,
    #[config(default = 20)]
    entries: u64,
}

#[controller]
impl FeedController {
    #[action]
    async fn feed(&self, cx: &Context) -> Result<Response> {
        let posts = Post::published().limit(self.entries).all(&self.db).await?;
        let updated = posts
            .iter()
            .map(|post| post.updated_at)
            .max()
            .unwrap_or_default();
        let feed = cx
            .render_partial("feed.xml", context! { posts, updated })
            .await?;
        feed.with_header("content-type", "application/atom+xml; charset=UTF-8")
    }

    /// A sitemap may have 50,000 addresses.
    #[action]
    async fn sitemap(&self, cx: &Context) -> Result<Response> {
        let posts = Post::published().limit(45_000).all(&self.db).await?;
        let authors = Author::find().limit(4_900).all(&self.db).await?;
        cx.render_partial("sitemap.xml", context! { posts, authors })
            .await
    }
}
