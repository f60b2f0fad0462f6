//! Signing up, in and out, and writing to the editors.

use yiron::prelude::*;

use crate::models::{Author, ContactForm, LoginForm};

#[derive(Component)]
pub struct SiteController {
    db: Db,
    security: Security,
    mailer: Mailer,
    #[config]
    contact_address: String,
}

#[controller]
impl SiteController {
    fn behaviors() -> Behaviors {
        behaviors![VerbFilter::post(["logout"])]
    }

    #[action]
    async fn signup(&self, cx: &Context) -> Result<Response> {
        let mut author = Author::new();
        author.set_scenario("signup");
        author.new_role = "author".to_owned();
        if let Some(errors) = cx.ajax_validation(&author).await? {
            return Ok(errors);
        }
        if author.load(cx.post()) && author.save(&self.db).await? {
            cx.session()
                .flash("success", &t!("Welcome, {name}!", name = author.name))
                .await?;
            cx.user().login(author, None).await?;
            return cx.user().go_back().await;
        }
        cx.render("signup", context! { model = author }).await
    }

    #[action]
    async fn contact(&self, cx: &Context) -> Result<Response> {
        let mut form = ContactForm::new();
        if form.load(cx.post()) && form.validate(cx).await? {
            let mail = self.mailer.compose("contact", context! { form }).await?;
            self.mailer
                .send(
                    mail.to(&self.contact_address)
                        .reply_to(&form.email)
                        .subject(&form.subject),
                )
                .await?;
            cx.session()
                .flash("success", &t!("Thank you. We will answer soon."))
                .await?;
            return cx.redirect(route!("contact"));
        }
        cx.render("contact", context! { model = form }).await
    }

    #[action]
    async fn login(&self, cx: &Context) -> Result<Response> {
        let mut form = LoginForm::new();
        if form.load(cx.post()) && form.login(cx, &self.db, &self.security).await? {
            return cx.user().go_back().await;
        }
        cx.render("login", context! { model = form }).await
    }

    #[action]
    async fn logout(&self, cx: &Context) -> Result<Response> {
        cx.user().logout().await?;
        cx.session()
            .flash("success", &t!("You have signed out."))
            .await?;
        cx.redirect(&cx.url().home())
    }
}
