//! `route/*`.

use yiron_core::Error;
use yiron_core::Result;
use yiron_macros::{Component, controller};
use yiron_web::__private::{actions, rules};
use yiron_web::server::Site;
use yiron_web::url::Resolution;

use crate::Console;

#[derive(Component)]
struct RouteController;

#[controller(console, bootstrap = false, default_action = "list")]
impl RouteController {
    /// Lists the actions, and the URL rules in the order they are tried.
    #[action]
    async fn list(&self, console: &Console) {
        let app = console.app();
        console.table(
            ["Route", "Parameters", "Controller"],
            actions(app)
                .into_iter()
                .map(|(route, params, class)| [route, params.join(", "), class]),
        );
        console.say("");
        let rows = rules(app).into_iter().map(|rule| {
            let start = if rule.route.is_empty() || rule.pattern.contains("//") {
                ""
            } else {
                "/"
            };
            [
                format!("{start}{}{}", rule.pattern, rule.suffix),
                Vec::from_iter(rule.verbs.iter().map(|it| it.as_str())).join(", "),
                rule.route,
            ]
        });
        console.table(["Rule", "Methods", "Route"], rows);
    }

    /// Prints the route that a GET of a URL would run.
    #[action]
    async fn parse(
        &self,
        console: &Console,
        /// A path such as /posts/2, or a full URL
        url: String,
    ) -> Result<()> {
        match Site::new(console.app()).await?.resolve(&url).await? {
            Resolution::Route(route) => console.say(route),
            Resolution::Redirect(status, to) => console.say(format!("{status} {to}")),
            _ => return Err(Error::new(404, format!("no action answers to {url}"))),
        }
        Ok(())
    }
}
