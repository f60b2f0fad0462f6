//! `serve`.

use clap::{Arg, ArgMatches, Command, value_parser};
use yiron_core::Result;
use yiron_core::application::Application;
use yiron_web::server::Site;

pub(crate) fn command() -> Command {
    Command::new("serve")
        .about("Serves the application over HTTP")
        .arg(
            Arg::new("host")
                .long("host")
                .help("The address to listen on, in place of server.host"),
        )
        .arg(
            Arg::new("port")
                .long("port")
                .value_parser(value_parser!(u16))
                .help("The port, in place of server.port; 0 takes a free one"),
        )
}

pub(crate) async fn run(app: &Application, arguments: &ArgMatches) -> Result<()> {
    let (host, port) = (
        arguments.get_one::<String>("host"),
        arguments.get_one("port").copied(),
    );
    let home = app.aliases().get("@web/")?;
    let announce = |address| {
        super::say(&format!(
            "{} is listening on http://{address}{home}",
            app.name()
        ))
    };
    Site::new(app)
        .await?
        .serve(host.map(String::as_str), port, announce)
        .await
}
