//! Signing in and out.

use yiron::prelude::*;

use crate::models::LoginForm;

#[derive(Component)]
pub struct SiteController {
    db: Db,
    security: Security,
}

#[controller]
impl SiteController {
    fn behaviors() -> Behaviors {
        behaviors![VerbFilter::post(["logout"])]
    }

    #[action]
    async fn login(&self, cx: &Context) -> Result<Response> {
        let mut form = LoginForm::new();
        if form.load(cx.post()) && form.login(cx, &self.db, &self.security).await? {
            return cx.user().go_back().await;
        }
        cx.render("login", context! { form }).await
    }

    #[action]
    async fn logout(&self, cx: &Context) -> Result<Response> {
        cx.user().logout().await?;
        cx.session()
            .flash("success", "You have signed out.")
            .await?;
        cx.redirect(&cx.url().home())
    }
}
