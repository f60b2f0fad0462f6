//! The records that the setup of the REST cases describes.

pub mod author {
    use yiron::orm::prelude::*;

    #[record(RestAuthor)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "authors")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub name: String,
        pub email: Option<String>,
        pub country: Option<String>,
        #[sea_orm(has_many)]
        pub posts: HasMany<super::post::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for RestAuthor {
        fn fields() -> Fields<Self> {
            fields![id, name, country]
        }

        fn extra_fields() -> Fields<Self> {
            fields![posts()]
        }
    }
}

pub mod post {
    use yiron::orm::prelude::*;

    #[record(RestPost)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "posts")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub author_id: Option<i64>,
        pub title: String,
        pub status: String,
        pub views: i64,
        pub rating: Option<f64>,
        pub published_on: Option<Date>,
        pub note: Option<String>,
        #[sea_orm(belongs_to, from = "author_id", to = "id")]
        pub author: BelongsTo<Option<super::author::Entity>>,
        #[sea_orm(has_many, via = "post_tag")]
        pub tags: HasMany<super::tag::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for RestPost {
        fn rules() -> Rules<Self> {
            rules![
                title => trim(),
                title => required(),
                title => string().max(40),
                status => default_value("draft"),
                status => one_of(["draft", "published", "archived"]),
                views => default_value(0),
                [views, author_id] => integer().min(0),
            ]
        }

        fn fields() -> Fields<Self> {
            fields![id, author_id, title, status, views]
        }

        fn extra_fields() -> Fields<Self> {
            fields![author(), tags()]
        }
    }
}

pub mod tag {
    use yiron::orm::prelude::*;

    #[record(RestTag)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "tags")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub name: String,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for RestTag {}
}

pub mod post_tag {
    use yiron::orm::prelude::*;

    #[record(RestPostTag)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "post_tag")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub post_id: i64,
        #[sea_orm(primary_key, auto_increment = false)]
        pub tag_id: i64,
        #[sea_orm(belongs_to, from = "post_id", to = "id")]
        pub post: BelongsTo<super::post::Entity>,
        #[sea_orm(belongs_to, from = "tag_id", to = "id")]
        pub tag: BelongsTo<super::tag::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for RestPostTag {}
}
