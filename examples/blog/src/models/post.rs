//! Posts.

use serde::Deserialize;
use yiron::orm::prelude::*;

use super::{Author, Tag, tag};

/// An article, written in Markdown.
#[record(Post)]
#[sea_orm::model]
#[derive(Clone, Debug, PartialEq, Serialize, DeriveEntityModel)]
#[sea_orm(table_name = "post")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub author_id: i64,
    pub title: String,
    #[sea_orm(column_type = "String(StringLen::N(200))")]
    pub slug: String,
    pub summary: String,
    pub body: String,
    pub status: Status,
    pub published_at: Option<DateTimeUtc>,
    #[sea_orm(belongs_to, from = "author_id", to = "id")]
    pub author: BelongsTo<super::author::Entity>,
    #[sea_orm(has_many, via = "post_tag")]
    pub tags: HasMany<super::tag::Entity>,
}

/// Whether readers can see a post.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, EnumIter, DeriveActiveEnum,
)]
#[sea_orm(
    rs_type = "String",
    db_type = "String(StringLen::N(16))",
    rename_all = "snake_case"
)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    #[default]
    Draft,
    Published,
}

impl ActiveModelBehavior for ActiveModel {}

impl ActiveRecord for Post {
    fn behaviors() -> Behaviors {
        behaviors![
            SluggableBehavior::new([Column::Title])
                .store(SlugTable::under::<Author>(Column::AuthorId))
        ]
    }
}

impl Post {
    /// The posts that readers can see, newest first, with all that their links need.
    pub fn published() -> Query<Self> {
        Self::find()
            .filter(Column::Status.eq(Status::Published))
            .order_by_desc(Column::PublishedAt)
            .order_by_desc(Column::Id)
            .with(Self::AUTHOR)
            .with(Self::TAGS.with(Tag::AUTHOR))
    }

    /// The published posts of an author.
    pub fn by(author: &Author) -> Query<Self> {
        Self::published().filter(Column::AuthorId.eq(author.id))
    }

    /// The published posts with a tag.
    pub fn tagged(tag: &Tag) -> Query<Self> {
        Self::published()
            .inner_join(tag::Entity)
            .filter(tag::Column::Id.eq(tag.id))
    }
}
