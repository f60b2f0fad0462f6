//! The application that these tests share: shelves with books on them, and notes.

use yiron::prelude::*;

pub use super::database::{saved, start};
pub use book::Book;
pub use note::Note;
pub use shelf::Shelf;

pub mod shelf {
    use yiron::orm::prelude::*;

    #[record(Shelf)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, Serialize, DeriveEntityModel)]
    #[sea_orm(table_name = "shelf")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub name: String,
        pub slug: String,
        #[sea_orm(has_many)]
        pub books: HasMany<super::book::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Shelf {
        fn behaviors() -> Behaviors {
            behaviors![SluggableBehavior::new([Column::Name]).store(SlugTable::top_level())]
        }
    }
}

pub mod book {
    use yiron::orm::prelude::*;

    #[record(Book)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, Serialize, DeriveEntityModel)]
    #[sea_orm(table_name = "book")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub shelf_id: i64,
        pub title: String,
        #[sea_orm(column_type = "String(StringLen::N(20))")]
        pub slug: String,
        #[sea_orm(belongs_to, from = "shelf_id", to = "id")]
        pub shelf: BelongsTo<super::shelf::Entity>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Book {
        fn behaviors() -> Behaviors {
            behaviors![
                SluggableBehavior::new([Column::Title])
                    .store(SlugTable::under::<super::Shelf>(Column::ShelfId))
            ]
        }
    }
}

pub mod note {
    use yiron::orm::prelude::*;

    #[record(Note)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, Serialize, DeriveEntityModel)]
    #[sea_orm(table_name = "note")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub topic: Option<String>,
        pub title: String,
        pub slug: Option<String>,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Note {
        fn behaviors() -> Behaviors {
            behaviors!["slug" => SluggableBehavior::new([Column::Title]).ensure_unique()]
        }
    }
}

crate::data::tables!(Schema: shelf, book, note);

/// Answers with its route and parameters.
#[derive(Component)]
struct DataEchoController;

#[controller]
impl DataEchoController {
    #[action]
    async fn view(&self, cx: &Context) -> String {
        format!("{} {}", cx.route().unwrap(), json!(*cx.params()))
    }

    #[action]
    async fn edit(&self, cx: &Context) -> String {
        self.view(cx).await
    }
}

pub fn builder() -> AppBuilder {
    yiron::builder().migrations(yiron::slug::SlugMigrations).migrations(Schema).toml(
        r#"
        controller_map = { shelf = "DataEchoController", book = "DataEchoController", note = "DataEchoController" }
        [[components.url_manager.rules]]
        class = "CompositeSlugUrlRule"
        rules = [
          { class = "SlugUrlRule", model_class = "Shelf", route = "shelf" },
          { class = "SlugUrlRule", model_class = "Book", route = "book" },
          { class = "SecondSlugUrlRule", first_model_class = "Shelf", second_model_class = "Book", route = "book" },
        ]
        [[components.url_manager.rules]]
        class = "SimpleSlugUrlRule"
        model_class = "Note"
        route = "note"
        min_length = 3
        "#,
    )
}

pub async fn shelf(db: &Db, name: &str) -> Shelf {
    saved(db, |it: &mut Shelf| it.name = name.into()).await
}

pub async fn book(db: &Db, shelf: &Shelf, title: &str) -> Book {
    saved(db, |it: &mut Book| {
        (it.shelf_id, it.title) = (shelf.id, title.into())
    })
    .await
}

pub async fn note(db: &Db, title: &str) -> Note {
    saved(db, |it: &mut Note| it.title = title.into()).await
}
