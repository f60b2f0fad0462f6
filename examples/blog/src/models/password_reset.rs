//! Getting a new password.

use yiron::chrono::Utc;
use yiron::prelude::*;

use super::Author;

/// Asks for a link.
#[form]
pub struct PasswordRequestForm {
    pub email: String,
}

impl Form for PasswordRequestForm {
    fn rules() -> Rules<Self> {
        rules![email => trim(), email => required(), email => email()]
    }
}

/// Sets the password.
#[form]
pub struct PasswordResetForm {
    #[attribute(label = "New password")]
    pub password: String,
}

impl Form for PasswordResetForm {
    fn rules() -> Rules<Self> {
        rules![password => required(), password => string().min(8)]
    }
}

impl Author {
    /// A new password changes the auth key, so a token works once.
    fn reset_purpose(&self) -> String {
        format!("password reset {}", self.auth_key)
    }

    /// What lets its holder set the password within an hour.
    pub fn reset_token(&self, security: &Security) -> Result<String> {
        security.sign(
            &self.reset_purpose(),
            &format!("{}-{}", Utc::now().timestamp() + 3600, self.id),
        )
    }

    /// The author that a token is still good for.
    pub async fn with_reset_token(
        token: &str,
        db: &Db,
        security: &Security,
    ) -> Result<Option<Self>> {
        let id = token
            .rsplit('-')
            .next()
            .and_then(|id| id.parse::<i64>().ok());
        let Some(author) = Self::find_one(db, id.unwrap_or(0)).await? else {
            return Ok(None);
        };
        let signed = security.verify(&author.reset_purpose(), token)?;
        let end = signed.and_then(|text| text.split('-').next()?.parse::<i64>().ok());
        Ok(end
            .is_some_and(|end| end > Utc::now().timestamp())
            .then_some(author))
    }
}
