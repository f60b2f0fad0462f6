//! The faults that are tried on every database.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;
use std::sync::Mutex;
use std::time::Duration;

use yiron::{Value, json};

use super::{Blog, Server};

/// The blog in `prod`, with the demo data and no rate limit to speak of.
pub fn production(vars: &[(&str, &str)]) -> Blog {
    let own = [
        ("APP_ENV", "prod"),
        ("APP__MODULES__API__AS__LIMIT__LIMIT", "100000000"),
    ];
    let blog = Blog::with(&[&own, vars].concat());
    blog.output(&["migrate/up"]);
    blog.output(&["fixture/load", "all", "--interactive=0"]);
    blog
}

pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    for _ in 0..2400 {
        if holds() {
            return;
        }
        std::thread::sleep(Duration::from_millis(25));
    }
    panic!("never true: {what}");
}

pub fn signal(name: &str, process: u32) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {process}")])
            .status()
            .unwrap()
            .success()
    );
}

fn post(title: &str) -> String {
    json!({ "title": title, "body": format!("All of {title}"), "status": "published" }).to_string()
}

impl Server {
    pub fn connect(&self) -> std::io::Result<TcpStream> {
        let socket = TcpStream::connect(&self.url["http://".len()..])?;
        socket.set_read_timeout(Some(Duration::from_secs(120)))?;
        Ok(socket)
    }

    /// The status of the answer, if there is one.
    pub fn publish(&self, title: &str) -> Option<u16> {
        let request = ureq::post(format!("{}/api/posts", self.url))
            .header("authorization", "Bearer demo-token-john");
        let request = request
            .content_type("application/json")
            .config()
            .http_status_as_error(false)
            .timeout_global(Some(Duration::from_secs(120)))
            .proxy(None)
            .build();
        Some(request.send(post(title)).ok()?.status().as_u16())
    }
}

pub fn rest_of(mut socket: TcpStream) -> String {
    let mut answer = String::new();
    socket.read_to_string(&mut answer).unwrap();
    answer
}

pub fn assert_a_kill_loses_no_acknowledged_post(blog: &Blog) {
    let acknowledged = Mutex::new(Vec::new());
    for round in 1..=3 {
        let server = blog.serve();
        std::thread::scope(|scope| {
            for writer in 0..6 {
                let (server, acknowledged) = (&server, &acknowledged);
                scope.spawn(move || {
                    for title in (0..).map(|number| format!("storm-{round}-{writer}-{number}")) {
                        let Some(status) = server.publish(&title) else {
                            return;
                        };
                        assert_eq!(status, 201);
                        acknowledged.lock().unwrap().push(title);
                    }
                });
            }
            eventually("posts are written", || {
                acknowledged.lock().unwrap().len() >= round * 15
            });
            signal("KILL", server.process.id());
        });
    }
    let (server, mut missing) = (blog.serve(), acknowledged.into_inner().unwrap());
    let page = |number| {
        server
            .get(&format!(
                "/api/posts?filter[title][like]=storm&sort=id&per-page=50&page={number}"
            ))
            .1
    };
    let mut pages: Vec<Value> = (1..=6)
        .map(|number| page(number).parse().unwrap())
        .collect();
    pages.dedup();
    for post in pages.iter().flat_map(|page| page.as_array().unwrap()) {
        let title = post["title"].as_str().unwrap();
        let (status, text) = server.get(&format!("/john-doe/{title}"));
        assert!(
            status == 200 && text.contains(&format!("All of {title}")),
            "{post}"
        );
        missing.retain(|other| other != title);
    }
    assert_eq!(missing, [""; 0]);
}

/// Each worker has opened connections, which the last one is still using when the others are idle.
pub fn assert_sigterm_lets_requests_finish(blog: &Blog) {
    let mut server = blog.serve();
    std::thread::scope(|scope| {
        (0..8).for_each(|_| {
            drop(scope.spawn(|| assert_eq!(server.get("/api/posts?expand=author").0, 200)))
        })
    });
    let begin = |body: String| {
        let mut socket = server.connect().unwrap();
        let headers = "Host: localhost\r\nAuthorization: Bearer demo-token-john\r\nContent-Type: application/json\r\nExpect: 100-continue";
        write!(
            socket,
            "POST /api/posts HTTP/1.1\r\n{headers}\r\nContent-Length: {}\r\n\r\n",
            body.len()
        )
        .unwrap();
        socket
            .read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()])
            .unwrap();
        (socket, body)
    };
    let requests = ["last-one", "last-two"].map(post).map(begin);
    signal("TERM", server.process.id());
    eventually("the port closes", || server.connect().is_err());
    for (mut socket, body) in requests {
        // actix looks for idle workers once a second.
        std::thread::sleep(Duration::from_millis(1200));
        socket.write_all(body.as_bytes()).unwrap();
        let answer = rest_of(socket);
        assert!(answer.starts_with("HTTP/1.1 201"), "{answer}");
    }
    assert!(server.process.wait().unwrap().success());
}
