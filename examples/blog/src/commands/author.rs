//! `author/create`.

use yiron::prelude::*;

use crate::models::Author;

#[derive(Component)]
pub struct AuthorController {
    db: Db,
}

#[controller(console)]
impl AuthorController {
    /// Creates an account.
    #[action]
    async fn create(
        &self,
        console: &Console,
        name: String,
        email: String,
        /// author, moderator or admin
        #[option]
        #[default("author")]
        role: String,
        /// Without it, it is asked for, and so stays out of the shell's history
        #[option]
        password: Option<String>,
    ) -> Result<()> {
        let mut author = Author::new();
        author.set_scenario("invite");
        author.name = name;
        author.email = email;
        author.new_role = role;
        author.password = password.map_or_else(
            || {
                console
                    .password("Password:")
                    .map_err(|error| error.context("without --password"))
            },
            Ok,
        )?;
        if !author.save(&self.db).await? {
            return Err(Error::bad_request(author.errors().to_string()));
        }
        console.say(format!("Created author {}, at /{}", author.id, author.slug));
        Ok(())
    }
}
