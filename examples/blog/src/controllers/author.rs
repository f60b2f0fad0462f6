//! An author's page.

use yiron::prelude::*;

use crate::models::{Author, Post, Tag};

#[derive(Component)]
pub struct AuthorController {
    db: Db,
    #[config]
    page_size: u64,
}

#[controller]
impl AuthorController {
    #[action]
    async fn view(&self, cx: &Context, id: i64, #[default(1)] page: u64) -> Result<Response> {
        let author = Author::find_by_id(id).with(Author::TAGS.with(Tag::AUTHOR));
        let author = author.one(&self.db).await?.or_not_found()?;
        let posts = Post::by(&author)
            .page(&self.db, page, self.page_size)
            .await?;
        cx.render("view", context! { author, posts })
    }
}
