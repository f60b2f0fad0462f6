//! The entities and queries of the servers that Yiron is compared with.

use sea_orm::entity::prelude::*;
use sea_orm::{QueryOrder, QuerySelect};
use serde::Serialize;

pub mod author {
    use sea_orm::entity::prelude::*;

    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, serde::Serialize)]
    #[sea_orm(table_name = "author")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub name: String,
        pub slug: String,
    }

    impl ActiveModelBehavior for ActiveModel {}
}

pub mod post {
    use sea_orm::entity::prelude::*;

    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, serde::Serialize)]
    #[sea_orm(table_name = "post")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub author_id: i64,
        pub title: String,
        pub slug: String,
        pub body: String,
        #[sea_orm(belongs_to, from = "author_id", to = "id")]
        pub author: BelongsTo<super::author::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}
}

pub mod comment {
    use sea_orm::entity::prelude::*;

    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel, serde::Serialize)]
    #[sea_orm(table_name = "comment")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub post_id: i64,
        pub name: String,
        pub body: String,
    }

    impl ActiveModelBehavior for ActiveModel {}
}

#[derive(Serialize)]
pub struct Message {
    message: &'static str,
}

pub const MESSAGE: Message = Message { message: "Hello" };

#[derive(Serialize)]
pub struct PostPage {
    author: author::Model,
    post: post::Model,
    comments: Vec<comment::Model>,
}

#[derive(Serialize)]
pub struct ListPage {
    total: u64,
    rows: Vec<(post::Model, Option<author::Model>)>,
}

pub async fn post(
    db: &DatabaseConnection,
    author: &str,
    slug: &str,
) -> Result<Option<PostPage>, DbErr> {
    let Some(author) = author::Entity::find()
        .filter(author::Column::Slug.eq(author))
        .one(db)
        .await?
    else {
        return Ok(None);
    };
    let post = post::Entity::find()
        .filter(post::Column::AuthorId.eq(author.id))
        .filter(post::Column::Slug.eq(slug));
    let Some(post) = post.one(db).await? else {
        return Ok(None);
    };
    let comments = comment::Entity::find()
        .filter(comment::Column::PostId.eq(post.id))
        .order_by_asc(comment::Column::Id);
    Ok(Some(PostPage {
        comments: comments.all(db).await?,
        author,
        post,
    }))
}

pub async fn list(db: &DatabaseConnection) -> Result<ListPage, DbErr> {
    let rows = post::Entity::find()
        .find_also_related(author::Entity)
        .order_by_desc(post::Column::Id)
        .limit(20);
    Ok(ListPage {
        total: post::Entity::find().count(db).await?,
        rows: rows.all(db).await?,
    })
}
