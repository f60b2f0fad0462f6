//! `route/parse`.

use clap::{Arg, ArgMatches, Command};
use yiron_core::application::Application;
use yiron_core::{Error, Result};
use yiron_web::server::Site;
use yiron_web::url::Resolution;

pub(crate) fn command() -> Command {
    Command::new("route/parse")
        .about("Prints the route that a GET of a URL would run")
        .arg(
            Arg::new("url")
                .required(true)
                .help("A path such as /posts/2, or a full URL"),
        )
}

pub(crate) async fn run(app: &Application, arguments: &ArgMatches) -> Result<()> {
    let url = super::text(arguments, "url");
    match Site::new(app).await?.resolve(url).await? {
        Resolution::Route(route) => super::say(&route.to_string()),
        Resolution::Redirect(status, to) => super::say(&format!("{status} {to}")),
        _ => return Err(Error::new(404, format!("no action answers to {url}"))),
    }
    Ok(())
}
