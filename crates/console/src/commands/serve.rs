//! `serve`.

use yiron_core::Result;
use yiron_macros::{Component, controller};
use yiron_web::server::Site;

use crate::Console;

#[derive(Component)]
struct ServeController;

#[controller(console)]
impl ServeController {
    /// Serves the application over HTTP.
    #[action]
    async fn index(
        &self,
        console: &Console,
        /// The address to listen on, in place of server.host
        #[option]
        host: Option<String>,
        /// The port, in place of server.port; 0 takes a free one
        #[option(short = 'p')]
        port: Option<u16>,
        /// Ends at once when standard input closes, as it does when a parent process dies
        #[option]
        attached: bool,
    ) -> Result<()> {
        if attached {
            std::thread::spawn(|| {
                std::io::copy(&mut std::io::stdin(), &mut std::io::sink()).ok();
                std::process::exit(0)
            });
        }
        let (app, home) = (console.app(), console.app().aliases().get("@web/")?);
        let announce = |address| {
            console.say(format!(
                "{} is listening on http://{address}{home}",
                app.name()
            ))
        };
        Site::new(app)
            .await?
            .serve(host.as_deref(), port, announce)
            .await
    }
}
