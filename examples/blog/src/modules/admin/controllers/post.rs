//! Every post, drafts too.

use yiron::crud::pages::{self, CreateAction, ListAction};
use yiron::data::{Direction, SortAttribute};
use yiron::orm::query::Where;
use yiron::orm::sea_orm::QueryOrder;
use yiron::prelude::*;

use crate::models::{Author, Post, author, post};

#[derive(Component)]
pub struct PostController {
    db: Db,
}

impl Resource for PostController {
    type Record = Post;

    async fn scope(&self, _: &Context, query: Query<Post>) -> Result<Query<Post>> {
        Ok(query.with(Post::AUTHOR).with(Post::TAGS))
    }

    async fn view_data(&self, _: &Context, action: &str, data: ViewData) -> Result<ViewData> {
        if action != "create" {
            return Ok(data);
        }
        let authors = Author::find()
            .order_by_asc(author::Column::Name)
            .all(&self.db)
            .await?;
        Ok(data.with(
            "authors",
            &Vec::from_iter(
                authors
                    .iter()
                    .map(|it| json!({ "value": it.id, "label": it.name })),
            ),
        ))
    }
}

#[controller]
impl PostController {
    fn actions() -> Actions {
        let by_author = SortAttribute::new("author.name").asc([("author.name", Direction::Asc)]);
        let list = ListAction::<Self>::new()
            .search::<PostSearch>()
            .sort(|sort| sort.and(by_author));
        pages::actions::<Self>()
            .with("index", list.scope(|query| query.inner_join(Post::AUTHOR)))
            .with("create", CreateAction::<Self>::new().scenario("admin"))
    }
}

#[form]
struct PostSearch {
    id: Option<i64>,
    title: String,
    author: String,
    status: String,
}

impl Form for PostSearch {
    fn rules() -> Rules<Self> {
        rules![id => integer(), [title, author, status] => trim()]
    }
}

impl pages::Search for PostSearch {
    type Record = Post;

    fn apply(&self, query: Query<Post>) -> Query<Post> {
        query.filter_where(Where::all([
            Where::eq(post::Column::Id, self.id),
            Where::contains(post::Column::Title, &self.title),
            Where::contains(author::Column::Name, &self.author),
            Where::eq(post::Column::Status, &self.status),
        ]))
    }
}
