//! The addresses. Aliases are made and renamed here; a record's own slug is changed in its form.

use yiron::crud::pages::{self, CreateAction, DeleteAction, ListAction, UpdateAction};
use yiron::orm::sea_orm::{ColumnTrait, QueryFilter};
use yiron::prelude::*;

use crate::models::{Slug, slug::Column};

#[derive(Component)]
pub struct SlugController;

impl Resource for SlugController {
    type Record = Slug;

    async fn save(&self, _: &Context, db: &Db, slug: &mut Slug) -> Result<bool> {
        slug.save_as_alias(db).await
    }
}

#[controller]
impl SlugController {
    fn actions() -> Actions {
        let rename = UpdateAction::<Self>::new()
            .scenario("rename")
            .return_to("index");
        pages::actions::<Self>()
            .with(
                "index",
                ListAction::<Self>::new().filter([Slug::SLUG, Slug::MODEL_CLASS, Slug::STATE]),
            )
            .with("create", CreateAction::<Self>::new().return_to("index"))
            .with(
                "update",
                rename.scope(|query| query.filter(Column::State.eq("alias"))),
            )
            .with(
                "delete",
                DeleteAction::<Self>::new()
                    .scope(|query| query.filter(Column::State.ne("current"))),
            )
    }
}
