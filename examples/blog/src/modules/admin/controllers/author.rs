//! The accounts.

use yiron::crud::pages::{self, CreateAction, ListAction, UpdateAction};
use yiron::data::SortAttribute;
use yiron::prelude::*;
use yiron::rbac::AuthManager;

use crate::models::Author;

#[derive(Component)]
pub struct AuthorController {
    auth_manager: Arc<AuthManager>,
}

impl Resource for AuthorController {
    type Record = Author;

    async fn view_data(&self, cx: &Context, action: &str, data: ViewData) -> Result<ViewData> {
        Ok(match action {
            "view" => data.with(
                "roles",
                self.auth_manager
                    .access(Some(&cx.param::<String>("id")?))
                    .await?
                    .assignments(),
            ),
            _ => data,
        })
    }
}

#[controller]
impl AuthorController {
    fn actions() -> Actions {
        let list = ListAction::<Self>::new().filter([Author::ID, Author::NAME, Author::EMAIL]);
        pages::actions::<Self>()
            .with(
                "index",
                list.sort(|sort| sort.and(SortAttribute::new(Author::EMAIL))),
            )
            .with("create", CreateAction::<Self>::new().scenario("invite"))
            .with("update", UpdateAction::<Self>::new().scenario("admin"))
    }
}
