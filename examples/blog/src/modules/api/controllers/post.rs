//! `/api/posts`.

use yiron::crud::rest;
use yiron::orm::query::Where;
use yiron::orm::sea_orm::QueryFilter;
use yiron::prelude::*;

use crate::models::post::{Column, Status};
use crate::models::{Author, Post};

#[derive(Component)]
pub struct PostController;

impl Resource for PostController {
    type Record = Post;

    async fn scope(&self, cx: &Context, query: Query<Post>) -> Result<Query<Post>> {
        if cx.user().can("managePost", &json!({})).await? {
            return Ok(query);
        }
        let own = cx
            .user()
            .id()
            .await?
            .map(|id| Where::eq(Column::AuthorId, id));
        Ok(query.filter(Where::any(
            own.into_iter()
                .chain([Where::eq(Column::Status, Status::Published)]),
        )))
    }

    async fn new_record(&self, cx: &Context) -> Result<Post> {
        let mut post = Post::new();
        post.author_id = cx.user().require::<Author>().await?.id;
        Ok(post)
    }
}

#[controller]
impl PostController {
    fn actions() -> Actions {
        rest::actions::<Self>()
    }
}
