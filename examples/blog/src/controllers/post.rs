//! Reading and writing posts.

use std::path::PathBuf;

use yiron::prelude::*;

use crate::models::post::Status;
use crate::models::{Author, Comment, Post, PostExtras, Tag};
use crate::spam::SpamCheck;

#[derive(Component)]
pub struct PostController {
    db: Db,
    spam: Arc<dyn SpamCheck>,
    #[config(path, default = "@runtime/covers")]
    cover_path: PathBuf,
    #[config]
    pagination: Pagination,
}

#[controller]
impl PostController {
    fn behaviors() -> Behaviors {
        behaviors![
            AccessControl::new().allow("createPost").only(["create"]),
            VerbFilter::post(["comment", "delete"]),
        ]
    }

    #[action]
    async fn index(&self, cx: &Context, #[default("")] q: String) -> Result<Response> {
        let posts = Post::containing(&q)
            .provider(&self.db)
            .pagination(self.pagination.clone())
            .sort(Sort::default());
        let posts = posts.page(&cx.params()).await?;
        cx.render("index", context! { posts, q }).await
    }

    #[action]
    async fn view(&self, cx: &Context, id: i64) -> Result<Response> {
        self.show(cx, self.visible(cx, id).await?, Comment::new())
            .await
    }

    #[action]
    async fn comment(&self, cx: &Context, id: i64) -> Result<Response> {
        let (post, mut comment) = (self.visible(cx, id).await?, Comment::new());
        comment.load(cx.post());
        comment.post_id = post.id;
        comment.is_held = self.spam.is_spam(&comment.name) || self.spam.is_spam(&comment.body);
        if !comment.save(&self.db).await? {
            return self.show(cx, post, comment).await;
        }
        let thanks = if comment.is_held {
            t!("Your comment is waiting for a moderator.")
        } else {
            t!("Thank you for your comment.")
        };
        cx.session().flash("success", &thanks).await?;
        cx.redirect(route!("view", post))
    }

    /// The image is as private as its post.
    #[action]
    async fn cover(&self, cx: &Context, id: i64) -> Result<Response> {
        let post = self.visible(cx, id).await?;
        Response::file(
            self.cover_path
                .join(post.cover_file.as_ref().or_not_found()?),
        )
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
            .flash("success", &t!("The post is deleted."))
            .await?;
        cx.redirect(&cx.url().home())
    }

    async fn show(&self, cx: &Context, post: Post, comment: Comment) -> Result<Response> {
        let comments = Comment::shown_on(post.id).all(&self.db).await?;
        cx.render("view", context! { post, comments, model = comment })
            .await
    }

    async fn write(&self, cx: &Context, mut post: Post) -> Result<Response> {
        let mut extras = PostExtras::of(&post);
        let is_sent = post.load(cx.post()) && extras.load(cx.post());
        if is_sent && extras.save(&mut post, &self.db, &self.cover_path).await? {
            post.load_related(&self.db, Post::AUTHOR).await?;
            return cx.redirect(route!("view", post));
        }
        cx.render("form", context! { model = post, extras }).await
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
