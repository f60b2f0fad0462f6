//! Tags.

use yiron::orm::prelude::*;

use super::Author;

/// A label for posts. Each author has their own.
#[record(Tag)]
#[sea_orm::model]
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "tag")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub author_id: i64,
    pub name: String,
    #[sea_orm(column_type = "String(StringLen::N(120))")]
    pub slug: String,
    #[sea_orm(belongs_to, from = "author_id", to = "id")]
    pub author: BelongsTo<super::author::Entity>,
}

impl ActiveModelBehavior for ActiveModel {}

impl ActiveRecord for Tag {
    fn rules() -> Rules<Self> {
        rules![
            name => trim(),
            name => required(),
            name => string().max(100),
            name => unique().among(Column::AuthorId),
        ]
    }

    fn behaviors() -> Behaviors {
        behaviors![
            SluggableBehavior::new([Column::Name])
                .store(SlugTable::under::<Author>(Column::AuthorId))
        ]
    }
}
