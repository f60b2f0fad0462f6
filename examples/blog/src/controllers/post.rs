//! Reading and writing posts.

use yiron::prelude::*;

use crate::models::post::Status;
use crate::models::{Author, Post, Tag};

#[derive(Component)]
pub struct PostController {
    db: Db,
    #[config]
    pagination: Pagination,
}

#[controller]
impl PostController {
    fn behaviors() -> Behaviors {
        behaviors![
            AccessControl::new().allow("createPost").only(["create"]),
            VerbFilter::post(["delete"]),
        ]
    }

    #[action]
    async fn index(&self, cx: &Context) -> Result<Response> {
        let posts = Post::published()
            .provider(&self.db)
            .pagination(self.pagination.clone())
            .sort(Sort::default());
        let posts = posts.page(&cx.params()).await?;
        cx.render("index", context! { posts }).await
    }

    #[action]
    async fn view(&self, cx: &Context, id: i64) -> Result<Response> {
        let post = self.visible(cx, id).await?;
        cx.render("view", context! { post }).await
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
        cx.render("tag", context! { tag, posts }).await
    }

    #[action]
    async fn create(&self, cx: &Context) -> Result<Response> {
        let mut post = Post::new();
        post.author_id = cx.user().require::<Author>().await?.id;
        self.write(cx, post).await
    }

    #[action]
    async fn edit(&self, cx: &Context, id: i64) -> Result<Response> {
        self.write(cx, self.managed(cx, id).await?).await
    }

    #[action]
    async fn delete(&self, cx: &Context, id: i64) -> Result<Response> {
        self.managed(cx, id).await?.delete(&self.db).await?;
        cx.session()
            .flash("success", "The post is deleted.")
            .await?;
        cx.redirect(&cx.url().home())
    }

    async fn write(&self, cx: &Context, mut post: Post) -> Result<Response> {
        if post.load(cx.post()) && post.save(&self.db).await? {
            post.load_related(&self.db, Post::AUTHOR).await?;
            return cx.redirect(route!("view", post));
        }
        cx.render("form", context! { post }).await
    }

    /// To those who may not read a draft, there is none.
    async fn visible(&self, cx: &Context, id: i64) -> Result<Post> {
        let post = Post::linked()
            .by_id(id)
            .one(&self.db)
            .await?
            .or_not_found()?;
        let is_visible = post.status == Status::Published
            || cx
                .user()
                .can("managePost", &json!({ "post": post }))
                .await?;
        is_visible.then_some(post).or_not_found()
    }

    async fn managed(&self, cx: &Context, id: i64) -> Result<Post> {
        let post = self.visible(cx, id).await?;
        cx.user()
            .ensure_can("managePost", &json!({ "post": post }))
            .await?;
        Ok(post)
    }
}
