//! The actions.

use yiron::orm::sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};
use yiron::prelude::*;

use super::models::author::Author;
use super::models::comment::{self, Comment};
use super::models::post::{self, Post};
use crate::peers::data::{MESSAGE, Message};

#[derive(Component)]
struct SiteController;

#[controller]
impl SiteController {
    #[action]
    async fn json(&self) -> Message {
        MESSAGE
    }

    #[action]
    async fn about(&self, cx: &Context) -> Result<Response> {
        cx.render("about", context! {}).await
    }
}

#[derive(Component)]
struct PostController {
    db: Db,
}

#[controller]
impl PostController {
    #[action]
    async fn index(&self, cx: &Context) -> Result<Response> {
        let total = Post::find().count(&self.db).await?;
        let posts = Post::find()
            .with(Post::AUTHOR)
            .order_by_desc(post::Column::Id)
            .limit(20);
        cx.render(
            "index",
            context! { total, posts = posts.all(&self.db).await? },
        )
        .await
    }

    #[action]
    async fn view(&self, cx: &Context, id: i64) -> Result<Response> {
        let post = Post::find_by_id(id)
            .with(Post::AUTHOR)
            .one(&self.db)
            .await?
            .or_not_found()?;
        let comments = Comment::find()
            .filter(comment::Column::PostId.eq(id))
            .order_by_asc(comment::Column::Id);
        cx.render(
            "view",
            context! { post, comments = comments.all(&self.db).await? },
        )
        .await
    }
}

#[derive(Component)]
struct AuthorController {
    db: Db,
}

#[controller]
impl AuthorController {
    /// It is linked to, and not measured.
    #[action]
    async fn view(&self, id: i64) -> Result<Author> {
        Author::find_one(&self.db, id).await?.or_not_found()
    }
}
