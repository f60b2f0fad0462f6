//! The rules that roles depend on. The roles themselves come from a migration.

use yiron::Value;
use yiron::prelude::*;
use yiron::rbac::{Item, Rule};

/// Holds for the author of the `post` in the parameters.
#[derive(Component)]
#[component(implements(Rule))]
pub struct AuthorRule;

#[async_trait]
impl Rule for AuthorRule {
    async fn execute(&self, user_id: Option<&str>, _: &Item, params: &Value) -> Result<bool> {
        Ok(user_id == Some(&params["post"]["author_id"].to_string()))
    }
}
