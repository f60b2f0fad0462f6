//! The demo data that is no row of the blog's own tables.

use yiron::orm::fixtures::Fixture;
use yiron::prelude::*;
use yiron::slug::SlugTable;

use crate::models::Post;

/// Gives one post a short address beside its own.
#[derive(Component)]
#[component(implements(Fixture))]
pub struct Permalinks;

#[async_trait]
impl Fixture for Permalinks {
    async fn load(&self, db: &Db) -> Result<()> {
        let post = Post::find_one(db, 23).await?.or_not_found()?;
        SlugTable::add_alias(db, &post, "post-title-slug")
            .await
            .map(drop)
    }

    /// An alias goes with its post.
    async fn unload(&self, _: &Db) -> Result<()> {
        Ok(())
    }
}
