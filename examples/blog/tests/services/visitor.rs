//! A browser for the blog's real executable.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use crate::support::Server;

/// A browser behind a load balancer that gives each request to the next server.
pub struct Visitor<'s> {
    servers: &'s [Server],
    turn: Cell<usize>,
    cookies: RefCell<BTreeMap<String, String>>,
}

impl<'s> Visitor<'s> {
    pub fn new(servers: &'s [Server]) -> Self {
        Self {
            servers,
            turn: Cell::new(0),
            cookies: RefCell::default(),
        }
    }

    /// The status, and the `Location` or else the body.
    pub fn send(&self, path: &str, form: Option<&[(&str, &str)]>) -> (u16, String) {
        let url = format!(
            "{}{path}",
            self.servers[self
                .turn
                .replace((self.turn.get() + 1) % self.servers.len())]
            .url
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

    pub fn get(&self, path: &str) -> (u16, String) {
        self.send(path, None)
    }

    /// Gets a form from one server, and posts it to the other.
    pub fn submit(&self, page: &str, path: &str, fields: &[(&str, &str)]) -> (u16, String) {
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

    pub fn forget(&self, cookie: &str) {
        assert!(self.cookies.borrow_mut().remove(cookie).is_some());
    }

    pub fn login(&self, password: &str) -> u16 {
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

pub fn quoted_after<'p>(page: &'p str, start: &str) -> Vec<&'p str> {
    page.split(start)
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .collect()
}
