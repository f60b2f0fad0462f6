//! `/api/authors`.

use yiron::crud::rest;
use yiron::prelude::*;

use crate::models::Author;

#[derive(Component)]
pub struct AuthorController;

impl Resource for AuthorController {
    type Record = Author;

    /// Authors change their own profile, and admins do the rest.
    async fn check_access(
        &self,
        cx: &Context,
        action: &str,
        author: Option<&Author>,
    ) -> Result<()> {
        match action {
            "index" | "view" => Ok(()),
            "update" if cx.user().id().await? == author.map(Identity::identity_id) => Ok(()),
            _ => cx.user().ensure_can("admin", &json!({})).await,
        }
    }
}

#[controller]
impl AuthorController {
    fn actions() -> Actions {
        rest::actions::<Self>()
    }
}
