//! The records.

pub mod author {
    use yiron::orm::prelude::*;

    #[record(Author)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "author")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub name: String,
        pub slug: String,
    }

    impl ActiveModelBehavior for ActiveModel {}
    impl ActiveRecord for Author {}
}

pub mod post {
    use yiron::orm::prelude::*;

    #[record(Post)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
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
    impl ActiveRecord for Post {}
}

pub mod comment {
    use yiron::orm::prelude::*;

    #[record(Comment)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "comment")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub post_id: i64,
        pub name: String,
        pub body: String,
    }

    impl ActiveModelBehavior for ActiveModel {}
    impl ActiveRecord for Comment {}
}

#[yiron::identity]
impl yiron::prelude::Identity for author::Author {
    async fn find_identity(
        id: &str,
        services: &yiron::di::Services,
    ) -> yiron::Result<Option<Self>> {
        <Self as yiron::prelude::ActiveRecord>::find_one(
            &*services.get("db").await?,
            id.parse::<i64>()?,
        )
        .await
    }

    fn identity_id(&self) -> String {
        self.id.to_string()
    }

    fn auth_key(&self) -> String {
        self.slug.clone()
    }
}
