// The records that the examples of the data pages use, and an application with their tables.

mod author {
    use yiron::orm::prelude::*;

    #[record(Author)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "author")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub name: String,
        #[sea_orm(has_many)]
        pub posts: HasMany<super::post::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Author {}
}

mod post {
    use yiron::orm::prelude::*;

    #[record(Post)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "post")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub author_id: Option<i64>,
        pub title: String,
        pub kind: String,
        pub views: i32,
        #[sea_orm(belongs_to, from = "author_id", to = "id")]
        pub author: BelongsTo<Option<super::author::Entity>>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Post {
        fn rules() -> Rules<Self> {
            rules![title => required()]
        }
    }
}

use author::Author;
use post::Post;
use yiron::orm::prelude::*;
use yiron::prelude::*;

/// Ann has the posts Tea, Coffee and Cocoa, with 10, 20 and 30 views.
async fn example(builder: AppBuilder) -> Result<(Application, Db)> {
    let app = builder.toml("components.db.url = 'sqlite::memory:'").start().await?;
    let db: Db = app.resolve().await?;
    let sql = "
        CREATE TABLE author (id INTEGER PRIMARY KEY, name TEXT);
        CREATE TABLE post (id INTEGER PRIMARY KEY, author_id REFERENCES author, title TEXT, kind TEXT, views INTEGER);
        INSERT INTO author VALUES (1, 'Ann');
        INSERT INTO post VALUES (1, 1, 'Tea', '', 10), (2, 1, 'Coffee', '', 20), (3, 1, 'Cocoa', '', 30);";
    db.execute_unprepared(sql).await?;
    Ok((app, db))
}
