//! Signing in.

use std::time::Duration;

use yiron::prelude::*;

use super::Author;

const REMEMBERED_FOR: Duration = Duration::from_secs(30 * 24 * 3600);

/// What an author signs in with.
#[form]
pub struct LoginForm {
    pub email: String,
    pub password: String,
    #[attribute(label = "Remember me")]
    pub remember_me: bool,
}

impl Form for LoginForm {
    fn rules() -> Rules<Self> {
        rules![
            email => trim(),
            [email, password] => required(),
            email => email(),
            remember_me => boolean(),
        ]
    }
}

impl LoginForm {
    /// Signs the author in if the form is right.
    pub async fn login(&mut self, cx: &Context, db: &Db, security: &Security) -> Result<bool> {
        if !self.validate(cx).await? {
            return Ok(false);
        }
        let author = Author::with_email(&self.email).one(db).await?;
        let hash = author.as_ref().map(|author| &*author.password_hash);
        let is_right = security.validate_password(&self.password, hash).await?;
        let Some(mut author) = author.filter(|_| is_right) else {
            self.add_error(
                Self::PASSWORD,
                t!("The email address or the password is wrong."),
            );
            return Ok(false);
        };
        if security.needs_rehash(&author.password_hash) {
            author.password_hash = security.hash_password(&self.password).await?;
            author.save_unvalidated(db).await?;
        }
        cx.user()
            .login(author, self.remember_me.then_some(REMEMBERED_FOR))
            .await
    }
}
