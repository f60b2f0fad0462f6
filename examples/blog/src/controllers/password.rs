//! A forgotten password.

use yiron::prelude::*;

use crate::models::{Author, PasswordRequestForm, PasswordResetForm};

#[derive(Component)]
pub struct PasswordController {
    db: Db,
    security: Security,
    mailer: Mailer,
}

#[controller]
impl PasswordController {
    #[action]
    async fn request(&self, cx: &Context) -> Result<Response> {
        let mut form = PasswordRequestForm::new();
        if !(form.load(cx.post()) && form.validate(cx).await?) {
            return cx.render("request", context! { model = form }).await;
        }
        if let Some(author) = Author::with_email(&form.email).one(&self.db).await? {
            let token = author.reset_token(&self.security)?;
            let mail = self
                .mailer
                .compose("password-reset", context! { author, token })
                .await?;
            self.mailer
                .send(mail.to(&author.email).subject(t!("Your new password")))
                .await?;
        }
        cx.session()
            .flash(
                "success",
                &t!("If that address has an account, a link is on its way."),
            )
            .await?;
        cx.redirect(route!("/site/login"))
    }

    #[action]
    async fn reset(&self, cx: &Context, #[default("")] token: String) -> Result<Response> {
        let author = Author::with_reset_token(&token, &self.db, &self.security).await?;
        let mut author = author
            .ok_or_else(|| Error::bad_request(t!("This link has expired or has been used.")))?;
        let mut form = PasswordResetForm::new();
        if form.load(cx.post()) && form.validate(cx).await? {
            author.password = form.password;
            author.save_unvalidated(&self.db).await?;
            cx.session()
                .flash("success", &t!("Your password is changed. Sign in with it."))
                .await?;
            return cx.redirect(route!("/site/login"));
        }
        cx.render("reset", context! { model = form }).await
    }
}
