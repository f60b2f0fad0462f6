//! The application that these tests visit.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use tokio::sync::Barrier;
use yiron::Value;
use yiron::prelude::*;
use yiron::rbac::{Item, Rule};

#[derive(Component)]
pub struct AuthAccounts {
    #[state]
    pub password_changes: AtomicU32,
    /// Where a slow request meets the test, or another request.
    #[state(Barrier::new(2))]
    pub meeting: Barrier,
}

#[derive(serde::Serialize)]
pub struct AuthMember {
    pub name: String,
    key: u32,
}

#[identity]
impl Identity for AuthMember {
    async fn find_identity(id: &str, services: &Services) -> Result<Option<Self>> {
        let key = services
            .get::<AuthAccounts>("accounts")
            .await?
            .password_changes
            .load(Ordering::Relaxed);
        Ok(Some(Self {
            name: id.to_owned(),
            key,
        }))
    }

    async fn find_by_access_token(token: &str, _: &Services) -> Result<Option<Self>> {
        Ok((token == "right").then(|| Self {
            name: "robot".to_owned(),
            key: 0,
        }))
    }

    fn identity_id(&self) -> String {
        self.name.clone()
    }

    fn auth_key(&self) -> String {
        self.key.to_string()
    }
}

#[derive(Component)]
#[component(implements(Rule))]
struct AuthOwnerRule;

#[async_trait]
impl Rule for AuthOwnerRule {
    async fn execute(&self, user_id: Option<&str>, _: &Item, params: &Value) -> Result<bool> {
        Ok(user_id.is_some_and(|id| params["owner"] == id))
    }
}

mod pages {
    use super::*;

    #[derive(Component)]
    struct SiteController {
        accounts: Arc<AuthAccounts>,
        session: Session,
        user: User,
    }

    #[controller]
    impl SiteController {
        #[action]
        async fn index(&self) -> &'static str {
            "home"
        }

        #[action]
        async fn get(&self, key: String) -> Result<String> {
            Ok(self.session.get(&key).await?.unwrap_or_default())
        }

        /// Reads the session, and waits for so many meetings before it writes.
        #[action]
        async fn set(
            &self,
            key: String,
            value: Option<String>,
            #[default(0)] meetings: u8,
        ) -> Result<()> {
            self.session.get::<String>(&key).await?;
            for _ in 0..meetings {
                self.accounts.meeting.wait().await;
            }
            self.session.set(&key, value).await
        }

        #[action]
        async fn login(
            &self,
            cx: &Context,
            name: String,
            seconds: Option<u64>,
        ) -> Result<Response> {
            let member = AuthMember::find_identity(&name, &cx.into())
                .await?
                .or_not_found()?;
            self.user
                .login(member, seconds.map(Duration::from_secs))
                .await?;
            self.user.go_back().await
        }

        #[action]
        async fn logout(&self, #[default(false)] keep: bool) -> Result<()> {
            if keep {
                self.user.logout_keeping_session().await?
            } else {
                self.user.logout().await?
            };
            self.session.flash("info", "<bye>").await
        }

        #[action]
        async fn me(&self, token: Option<String>) -> Result<String> {
            if let Some(token) = token {
                self.user.login_by_access_token(&token).await?;
            }
            Ok(self.user.require::<AuthMember>().await?.name.clone())
        }

        #[action]
        async fn return_to(&self, url: String) -> Result<()> {
            self.user.set_return_url(&url).await
        }

        #[action]
        async fn page(
            &self,
            cx: &Context,
            #[default(Vec::new())] owners: Vec<String>,
        ) -> Result<Response> {
            cx.render("page", context! { owners }).await
        }

        #[action]
        async fn form(&self, cx: &Context) -> Result<Response> {
            cx.render("form", context! {}).await
        }

        #[action(csrf = false)]
        async fn hook(&self) {}
    }

    #[derive(Component)]
    struct NoteController;

    #[controller(csrf = false)]
    impl NoteController {
        fn behaviors() -> Behaviors {
            let edit = AccessRule::allow().actions(["edit"]).roles(["edit"]);
            behaviors![
                AccessControl::new()
                    .rule(
                        AccessRule::deny()
                            .ips(["192.0.2.0/24"])
                            .deny_callback(async |_| Ok(Response::text("not from there")))
                    )
                    .rule(edit.role_params(async |cx| Ok(
                        json!({ "owner": cx.param::<String>("owner")? })
                    )))
                    .rule(
                        AccessRule::allow()
                            .verbs([Method::GET])
                            .match_callback(async |cx| Ok(cx.params().contains_key("open")))
                    )
                    .except(["hook", "guarded"])
            ]
        }

        #[action]
        async fn edit(&self) -> &'static str {
            "edited"
        }

        #[action]
        async fn hook(&self) {}

        #[action(csrf = true)]
        async fn guarded(&self) {}
    }
}
