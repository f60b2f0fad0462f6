//! An author's page.

use yiron::prelude::*;

use crate::models::{Author, Post, Tag};

#[derive(Component)]
pub struct AuthorController {
    db: Db,
    #[config]
    pagination: Pagination,
}

#[controller]
impl AuthorController {
    #[action]
    async fn view(&self, cx: &Context, id: i64) -> Result<Response> {
        let author = Author::find_by_id(id).with(Author::TAGS.with(Tag::AUTHOR));
        let author = author.one(&self.db).await?.or_not_found()?;
        let posts = Post::by(&author)
            .provider(&self.db)
            .pagination(self.pagination.clone())
            .sort(Sort::default());
        let posts = posts.page(&cx.params()).await?;
        let drafts = match cx
            .user()
            .can("managePost", &json!({ "post": { "author_id": id } }))
            .await?
        {
            true => Post::drafts(&author).all(&self.db).await?,
            false => Vec::new(),
        };
        cx.render("view", context! { author, posts, drafts }).await
    }
}
