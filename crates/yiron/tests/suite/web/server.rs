use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};

use yiron::web::actix_web::{App, HttpServer, middleware::DefaultHeaders, rt, web};
use yiron::web::server::Site;

use super::*;

mod pages {
    use yiron::prelude::*;

    #[derive(Component)]
    struct SiteController;

    #[controller]
    impl SiteController {
        #[action]
        async fn index(&self, cx: &Context) -> String {
            cx.url().home().repeat(500)
        }
    }
}

/// Sends the start of a request and reads until the server closes the connection.
async fn exchange(address: SocketAddr, start: &'static str) -> String {
    let talk = move || {
        let (mut socket, mut answer) = (TcpStream::connect(address).unwrap(), Vec::new());
        socket
            .set_read_timeout(Some(std::time::Duration::from_secs(60)))
            .unwrap();
        write!(
            socket,
            "{}",
            start
                .replace("\n\n", "\nHost: localhost\nConnection: close\n\n")
                .replace('\n', "\r\n")
        )
        .unwrap();
        socket.read_to_end(&mut answer).unwrap();
        String::from_utf8_lossy(&answer).into_owned()
    };
    rt::task::spawn_blocking(talk).await.unwrap()
}

#[test]
fn the_server_compresses_answers_health_checks_and_does_not_wait_for_ever() {
    rt::System::new().block_on(async {
        let config =
            "components.request.enable_csrf_validation = false\ncomponents.server = { port = 0, workers = 1, body_timeout = 1, header_timeout = 2 }";
        let site = Site::new(&builder(module_path!(), config).build().unwrap())
            .await
            .unwrap();
        let (sender, address) = tokio::sync::oneshot::channel();
        rt::spawn(async move {
            site.serve(None, None, |address| sender.send(address).unwrap())
                .await
        });
        let address = address.await.unwrap();
        for (request, expected) in [
            (
                "GET / HTTP/1.1\nAccept-Encoding: gzip\n\n",
                "content-encoding: gzip",
            ),
            ("GET /healthz HTTP/1.1\n\n", "\r\n\r\nok\n"),
            (
                "POST / HTTP/1.1\nContent-Length: 9999999999\n\n",
                "(max_body_size)",
            ),
            ("POST / HTTP/1.1\nContent-Length: 5\n\n", "(body_timeout)"),
            ("GET / HTTP/1.1\n", "408"),
        ] {
            let answer = exchange(address, request).await;
            assert!(answer.contains(expected), "{request}: {answer}");
        }
    });
}

#[test]
fn a_site_mounts_inside_an_actix_application_with_its_middleware() {
    rt::System::new().block_on(async {
        let app = builder(module_path!(), "components.url_manager.base_url = '/shop'")
            .build()
            .unwrap();
        let site = Site::new(&app).await.unwrap();
        let actix = move || {
            App::new()
                .wrap(DefaultHeaders::new().add(("x-edge", "1")))
                .service(site.scope())
                .route("/own", web::get().to(async || "own page"))
        };
        let server = HttpServer::new(actix)
            .workers(1)
            .disable_signals()
            .bind(("127.0.0.1", 0))
            .unwrap();
        let address = server.addrs()[0];
        rt::spawn(server.run());
        let answer = exchange(address, "GET /shop/ HTTP/1.1\n\n").await;
        assert!(
            answer.contains("x-edge: 1") && answer.ends_with("/shop//shop/"),
            "{answer}"
        );
        assert!(
            exchange(address, "GET /own HTTP/1.1\n\n")
                .await
                .ends_with("own page")
        );
    });
}
