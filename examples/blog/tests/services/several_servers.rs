//! Two processes of the blog on one PostgreSQL and one Redis, with nothing else in common.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use crate::support::{Blog, Server};

/// A browser behind a load balancer that gives each request to the other server.
struct Visitor<'s> {
    servers: &'s [Server; 2],
    turn: Cell<usize>,
    cookies: RefCell<BTreeMap<String, String>>,
}

impl<'s> Visitor<'s> {
    fn new(servers: &'s [Server; 2]) -> Self {
        Self {
            servers,
            turn: Cell::new(0),
            cookies: RefCell::default(),
        }
    }

    /// The status, and the `Location` or else the body.
    fn send(&self, path: &str, form: Option<&[(&str, &str)]>) -> (u16, String) {
        let url = format!(
            "{}{path}",
            self.servers[self.turn.replace(1 - self.turn.get())].url
        );
        let agent = ureq::Agent::config_builder()
            .max_redirects(0)
            .proxy(None)
            .http_status_as_error(false)
            .build()
            .new_agent();
        let cookies = Vec::from_iter(self.cookies.borrow().values().cloned()).join("; ");
        let sent = match form {
            Some(form) => agent
                .post(url)
                .header("cookie", cookies)
                .send_form(form.iter().copied()),
            None => agent.get(url).header("cookie", cookies).call(),
        };
        let mut response = sent.unwrap();
        for line in response.headers().get_all("set-cookie") {
            let pair = line.to_str().unwrap().split(';').next().unwrap();
            self.cookies
                .borrow_mut()
                .insert(pair.split('=').next().unwrap().to_owned(), pair.to_owned());
        }
        let location = response
            .headers()
            .get("location")
            .map(|it| it.to_str().unwrap().to_owned());
        (
            response.status().as_u16(),
            location.unwrap_or_else(|| response.body_mut().read_to_string().unwrap()),
        )
    }

    fn get(&self, path: &str) -> (u16, String) {
        self.send(path, None)
    }

    /// Gets a form from one server, and posts it to the other.
    fn submit(&self, page: &str, path: &str, fields: &[(&str, &str)]) -> (u16, String) {
        let (_, form) = self.get(page);
        self.send(
            path,
            Some(
                &[
                    fields,
                    &[("_csrf", quoted_after(&form, r#"name="_csrf" value=""#)[0])],
                ]
                .concat(),
            ),
        )
    }

    fn login(&self, password: &str) -> u16 {
        self.submit(
            "/login",
            "/login",
            &[
                ("LoginForm[email]", "john@example.com"),
                ("LoginForm[password]", password),
            ],
        )
        .0
    }
}

fn quoted_after<'p>(page: &'p str, start: &str) -> Vec<&'p str> {
    page.split(start)
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .collect()
}

pub fn assert_two_act_as_one() {
    let [database, redis] =
        ["YIRON_POSTGRES_URL", "YIRON_REDIS_URL"].map(|name| std::env::var(name).unwrap());
    let [prefix, secret] = [12, 32].map(|length| yiron::security::random_string(length).unwrap());
    let blogs = [(); 2].map(|()| {
        Blog::with(&[
            ("APP_ENV", "prod"),
            ("APP_URL", "http://blog.example.com"),
            ("APP_SECRET", &secret),
            ("DATABASE_URL", &database),
            ("REDIS_URL", &redis),
            ("APP__COMPONENTS__REDIS__KEY_PREFIX", &prefix),
            ("APP__CONTROLLER_MAP__SITE__AS__ATTEMPTS__WINDOW", "36000"),
        ])
    });
    blogs[0].output(&["migrate/up"]);
    blogs[0].output(&["fixture/load", "all", "--interactive=0"]);
    let servers = blogs.each_ref().map(Blog::serve);
    let (john, reader, post) = (
        Visitor::new(&servers),
        Visitor::new(&servers),
        "/john-doe/post-title-slug",
    );

    assert_eq!(john.login("demo-password"), 302);
    assert_eq!(
        [john.get("/post/create").0, john.get("/post/create").0],
        [200, 200]
    );

    // Both have the page from the cache now, and each reader a token of their own in it.
    let (_, page) = reader.get(post);
    assert_eq!(
        reader
            .submit(
                post,
                &format!("{post}/comment"),
                &[("Comment[name]", "Bo"), ("Comment[body]", "From afar")]
            )
            .0,
        302
    );
    let pages = [(); 2].map(|()| reader.get(post).1);
    assert_eq!(
        pages
            .each_ref()
            .map(|it| (it.contains("From afar"), it.contains("Thank you"))),
        [(true, true), (true, false)]
    );

    let assets = quoted_after(&page, "\"/assets/");
    assert!(assets.len() >= 3);
    for asset in assets {
        let [one, other] = servers
            .each_ref()
            .map(|server| server.get(&format!("/assets/{asset}")));
        assert!(one.0 == 200 && one == other, "{asset}");
    }

    assert!(servers.iter().all(
        |server| server.get("/").1.contains("Field Notes") && server.get("/feed.xml").0 == 200
    ));
    assert_eq!(
        john.submit(post, &format!("{post}/edit"), &[("Post[slug]", "renamed")]),
        (302, "/john-doe/renamed".to_owned())
    );
    for server in &servers {
        assert_eq!(
            server.get(post),
            (301, "http://blog.example.com/john-doe/renamed".to_owned())
        );
        assert!(server.get("/sitemap.xml").1.contains("/john-doe/renamed"));
    }

    blogs[1].output(&["rbac/revoke", "author", "51"]);
    assert_eq!(
        [john.get("/post/create").0, john.get("/post/create").0],
        [403, 403]
    );

    // One attempt of the ten is spent. A third request between them shifts the next to the other server.
    let attempts = [(); 10].map(|()| (reader.login("wrong"), reader.get("/healthz")).0);
    assert_eq!(attempts, [422, 422, 422, 422, 422, 422, 422, 422, 422, 429]);
}
