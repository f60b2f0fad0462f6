//! The blog under faults that need no other server.

use std::io::Write;
use std::sync::mpsc;

use yiron::prelude::*;
use yiron::web::actix_web::rt::System;
use yiron::web::server::Site;

use crate::support::Blog;
use crate::support::faults::*;

#[test]
fn a_kill_during_writes_loses_no_acknowledged_post() {
    assert_a_kill_loses_no_acknowledged_post(&production(&[]));
}

#[test]
fn sigterm_lets_requests_in_flight_finish() {
    assert_sigterm_lets_requests_finish(&production(&[]));
}

#[test]
fn a_request_that_never_ends_holds_the_process_only_until_the_shutdown_timeout() {
    let blog = production(&[
        ("APP__COMPONENTS__SERVER__SHUTDOWN_TIMEOUT", "1"),
        ("APP__COMPONENTS__SERVER__BODY_TIMEOUT", "0"),
    ]);
    let mut server = blog.serve();
    let mut socket = server.connect().unwrap();
    socket
        .write_all(b"POST /login HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n")
        .unwrap();
    assert_eq!(server.get("/").0, 200);
    signal("TERM", server.process.id());
    eventually("the process ends", || {
        server.process.try_wait().unwrap().is_some()
    });
}

#[derive(Component)]
struct PanickingController {
    db: Db,
}

#[controller]
impl PanickingController {
    #[action]
    async fn index(&self) -> Result<()> {
        let _holds_the_write_lock = self.db.begin().await?;
        panic!("on purpose")
    }
}

/// No action of the blog panics, so this one runs in the test's process with one more controller.
#[test]
fn a_panicking_action_costs_only_its_own_request() {
    let (sender, address) = mpsc::channel();
    std::thread::spawn(move || {
        System::new().block_on(async {
            let config = "bootstrap = ['migrator', 'fixtures']\ncontroller_map.boom = 'PanickingController'\ncomponents.log.targets = []";
            let client = yiron::test::Client::start(blog::app().toml(config)).await.unwrap();
            Site::new(client.app()).await.unwrap().serve(None, Some(0), |it| sender.send(it).unwrap()).await
        })
    });
    let agent = ureq::Agent::config_builder()
        .http_status_as_error(false)
        .proxy(None)
        .build()
        .new_agent();
    let address = address.recv().unwrap();
    let status = |path| {
        agent
            .get(format!("http://{address}{path}"))
            .call()
            .unwrap()
            .status()
            .as_u16()
    };
    for _ in 0..20 {
        assert_eq!([status("/boom"), status("/john-doe")], [500, 200]);
    }
}

#[test]
fn an_unwritable_runtime_folder_leaves_the_pages_up() {
    let owner = production(&[]);
    // Permissions do not hold for root, but nobody can make a folder inside a file.
    let database = owner.runtime.path().join("blog.db");
    let (url, runtime) = (
        format!("sqlite://{}", database.display()),
        database.join("runtime"),
    );
    let vars = [
        ("APP_ENV", "prod"),
        ("DATABASE_URL", &url),
        ("APP__RUNTIME_PATH", runtime.to_str().unwrap()),
        ("APP_SECRET", &"s".repeat(32)),
    ];
    let blog = Blog::with(&vars);
    let server = blog.serve();
    // The fourth has to write a session, for the address to return to.
    let statuses = [
        "/",
        "/john-doe/post-title-slug",
        "/nobody",
        "/post/create",
        "/login",
        "/feed.xml",
    ]
    .map(|path| server.get(path).0);
    assert_eq!(statuses, [200, 200, 404, 500, 200, 200]);
    assert_eq!(server.publish("Still here"), Some(201));
}

#[test]
fn slow_clients_and_a_thousand_connections_leave_room_for_others() {
    let blog = production(&[("APP__COMPONENTS__SERVER__BODY_TIMEOUT", "5")]);
    rlimit::increase_nofile_limit(4096).unwrap();
    let server = blog.serve();
    let starts = [
        "",
        "GET / HTTP/1.1\r\nHo",
        "POST /login HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\nab",
    ];
    let open = |start: &&str| {
        let mut socket = server.connect().unwrap();
        socket.write_all(start.as_bytes()).unwrap();
        socket
    };
    let sockets: Vec<_> = starts.iter().cycle().take(1000).map(open).collect();
    assert_eq!(server.get("/john-doe").0, 200);
    for answer in sockets.into_iter().map(rest_of) {
        assert!(answer.starts_with("HTTP/1.1 408"), "{answer}");
    }
    assert_eq!(server.publish("After the crowd"), Some(201));
}
