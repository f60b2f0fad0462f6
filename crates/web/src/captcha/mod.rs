//! Tells people from simple programs: an action shows a picture, and a rule checks the answer.

mod picture;

use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
pub use picture::LetterChallenge;
use serde::{Deserialize, Serialize};
use yiron_core::__private::{self as core, Component, millis_after, now_millis};
use yiron_core::check::Mistake;
use yiron_core::di::{Plan, Recipe};
use yiron_core::rate_limit::RateLimitStore;
use yiron_core::security::{compare_secrets, random_string};
use yiron_core::validators::{Check, Validator};
use yiron_core::{Error, Result};

use crate::Context;
use crate::controllers::Action;
use crate::response::Response;

const KEY: &str = "_yiron.captcha";

/// What a visitor is asked. Config names one as the `challenge` of the component `captcha`.
pub trait Challenge: Send + Sync + 'static {
    /// A new answer, and the image that asks for it. With a `fixed` answer, that is the one.
    fn pose(&self, fixed: Option<&str>) -> Result<(String, Response)>;
}

/// The component `captcha`.
pub struct CaptchaSettings {
    challenge: Arc<dyn Challenge>,
    fixed_code: Option<String>,
    timeout: Duration,
}

impl core::Component for CaptchaSettings {
    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let fixed_code: Option<String> = plan.optional("fixed_code", || None);
        if let Some(at) = fixed_code.as_ref().map(|_| plan.origin_of("fixed_code")) {
            plan.defer(move |app, mistakes| {
                mistakes.extend(
                    (app.environment().name() == "prod")
                        .then(|| Mistake::new(&at, "a fixed code is for tests, not for `prod`")),
                );
            });
        }
        let timeout = Duration::from_secs(
            plan.optional::<Option<NonZeroU32>>("timeout", || None)
                .map_or(1200, u32::from)
                .into(),
        );
        plan.object_or::<dyn Challenge, LetterChallenge>("challenge")
            .map(move |challenge| Self {
                challenge,
                fixed_code: fixed_code.clone(),
                timeout,
            })
    }
}

/// The last challenge that a visitor was shown.
#[derive(Serialize, Deserialize)]
struct Posed {
    answer: String,
    nonce: String,
    expire: i64,
}

/// Sends the image of a new challenge, which takes the place of the visitor's last one.
#[derive(Component)]
#[component(implements(Action))]
pub struct CaptchaAction;

#[async_trait]
impl Action for CaptchaAction {
    async fn run(&self, cx: &Context) -> Result<Response> {
        let settings = cx.get::<CaptchaSettings>("captcha").await?;
        let (answer, image) = settings.challenge.pose(settings.fixed_code.as_deref())?;
        cx.session()
            .set(
                KEY,
                Posed {
                    answer,
                    nonce: random_string(22)?,
                    expire: millis_after(settings.timeout),
                },
            )
            .await?;
        image.with_header("cache-control", "no-store")
    }
}

/// The value must answer the visitor's last challenge, in either case. A challenge has one try.
pub fn captcha() -> CaptchaValidator {
    CaptchaValidator(())
}

/// Made by [`captcha`].
#[must_use]
pub struct CaptchaValidator(());

async fn is_right(cx: &Context, typed: &str) -> Result<bool> {
    let settings = cx.get::<CaptchaSettings>("captcha").await?;
    let is_it = |answer: &str| compare_secrets(answer.to_lowercase(), typed.trim().to_lowercase());
    if let Some(code) = &settings.fixed_code {
        return Ok(is_it(code));
    }
    let Some(posed) = cx
        .session()
        .get::<Posed>(KEY)
        .await?
        .filter(|it| it.expire > now_millis())
    else {
        return Ok(false);
    };
    cx.session().remove(KEY).await?;
    // Requests at the same time all find it in the session, and only one is first here.
    let store = cx.get::<dyn RateLimitStore>("rate_limit_store").await?;
    let is_first = store
        .spend(
            &format!("captcha:{}", posed.nonce),
            settings.timeout,
            settings.timeout,
        )
        .await?
        .is_zero();
    Ok(is_first && is_it(&posed.answer))
}

#[async_trait]
impl Validator for CaptchaValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        let cx = Context::of(check.services())
            .ok_or_else(|| Error::internal("a captcha needs the request: `form.validate(cx)`"))?;
        // Asking by script would use the challenge up, or else allow guessing.
        if !cx.state(|state| state.is_trial)
            && !is_right(&cx, &check.text().unwrap_or_default()).await?
        {
            check.fail("{attribute} does not match the picture.");
        }
        Ok(())
    }

    fn skips_empty(&self) -> bool {
        false
    }
}
