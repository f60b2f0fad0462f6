//! The home page, a post, and the posts with a tag.

use yiron::prelude::*;

use crate::models::{Post, Tag};

#[derive(Component)]
pub struct PostController {
    db: Db,
    #[config]
    pagination: Pagination,
}

#[controller]
impl PostController {
    #[action]
    async fn index(&self, cx: &Context) -> Result<Response> {
        let posts = Post::published()
            .provider(&self.db)
            .pagination(self.pagination.clone())
            .sort(Sort::default());
        let posts = posts.page(&cx.params()).await?;
        cx.render("index", context! { posts })
    }

    #[action]
    async fn view(&self, cx: &Context, id: i64) -> Result<Response> {
        let post = Post::published()
            .by_id(id)
            .one(&self.db)
            .await?
            .or_not_found()?;
        cx.render("view", context! { post })
    }

    #[action]
    async fn tag(&self, cx: &Context, id: i64) -> Result<Response> {
        let tag = Tag::find_by_id(id)
            .with(Tag::AUTHOR)
            .one(&self.db)
            .await?
            .or_not_found()?;
        let posts = Post::tagged(&tag)
            .provider(&self.db)
            .pagination(self.pagination.clone())
            .sort(Sort::default());
        let posts = posts.page(&cx.params()).await?;
        cx.render("tag", context! { tag, posts })
    }

    /// Only a post's author may edit it, and every visitor is a guest.
    #[action]
    async fn edit(&self, id: i64) -> Result<Response> {
        Post::published()
            .by_id(id)
            .one(&self.db)
            .await?
            .or_not_found()?;
        Err(Error::forbidden("Only its author can edit this post."))
    }
}
