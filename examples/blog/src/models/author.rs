//! Authors.

use yiron::orm::prelude::*;

/// Someone who writes posts. Their slug is the start of each post's address.
#[record(Author)]
#[sea_orm::model]
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "author")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub name: String,
    #[sea_orm(column_type = "String(StringLen::N(120))")]
    pub slug: String,
    pub email: String,
    pub bio: String,
    #[sea_orm(has_many)]
    pub tags: HasMany<super::tag::Entity>,
}

impl ActiveModelBehavior for ActiveModel {}

impl ActiveRecord for Author {
    fn rules() -> Rules<Self> {
        rules![
            [name, email, bio] => trim(),
            [name, email] => required(),
            name => string().max(100),
            email => filter(|email: String| email.to_lowercase()),
            email => email(),
            email => unique(),
            bio => string().max(2000),
            slug => safe(),
        ]
    }

    fn fields() -> Fields<Self> {
        Fields::all().except([Self::EMAIL])
    }

    fn behaviors() -> Behaviors {
        behaviors![SluggableBehavior::new([Column::Name]).store(SlugTable::top_level())]
    }
}
