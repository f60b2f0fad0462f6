//! Comments.

use yiron::orm::prelude::*;

/// What a reader says about a post.
#[record(Comment)]
#[sea_orm::model]
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "comment")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    #[attribute(label = "Post number")]
    pub post_id: i64,
    pub name: String,
    #[attribute(label = "Comment")]
    pub body: String,
    /// Whether it waits for a moderator.
    #[attribute(label = "Held")]
    pub is_held: bool,
    pub created_at: DateTimeUtc,
    #[sea_orm(belongs_to, from = "post_id", to = "id")]
    pub post: BelongsTo<super::post::Entity>,
}

impl ActiveModelBehavior for ActiveModel {}

impl ActiveRecord for Comment {
    fn rules() -> Rules<Self> {
        rules![[name, body] => trim(), [name, body] => required(), name => string().max(100), body => string().max(5000),
            is_held => boolean().on("moderate"),
            post_id => required().on("moderate"),
            post_id => exist(super::post::Column::Id).on("moderate")]
    }

    fn behaviors() -> Behaviors {
        behaviors![TimestampBehavior::created(Column::CreatedAt)]
    }
}

impl Comment {
    /// The comments that readers of a post see, the oldest first.
    pub fn shown_on(post_id: i64) -> Query<Self> {
        Self::find()
            .filter(Column::PostId.eq(post_id))
            .filter(Column::IsHeld.eq(false))
            .order_by_asc(Column::Id)
    }
}
