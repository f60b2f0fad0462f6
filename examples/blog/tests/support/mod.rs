//! Runs the blog's real executable, and the checks that hold on every database.

#[cfg(unix)]
pub mod faults;

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Output, Stdio};

use tempfile::TempDir;

pub struct Blog {
    pub runtime: TempDir,
    vars: Vec<(String, String)>,
}

pub struct Server {
    pub process: Child,
    pub url: String,
}

impl Blog {
    pub fn with(vars: &[(&str, &str)]) -> Self {
        let vars = vars
            .iter()
            .map(|(name, value)| (name.to_string(), value.to_string()))
            .collect();
        Self {
            runtime: TempDir::new().unwrap(),
            vars,
        }
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_blog"));
        command
            .args(arguments)
            .env_clear()
            .env("APP_ENV", "dev")
            .env("DATABASE_URL", "");
        command
            .env("APP__RUNTIME_PATH", self.runtime.path())
            .envs(self.vars.clone());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// What a command that must succeed prints.
    pub fn output(&self, arguments: &[&str]) -> String {
        let output = self.run(arguments);
        assert!(
            output.status.success(),
            "{arguments:?}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }

    pub fn serve(&self) -> Server {
        let mut command = self.command(&["serve", "--port", "0"]);
        let process = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut server = Server {
            process,
            url: String::new(),
        };
        let mut line = String::new();
        BufReader::new(server.process.stdout.take().unwrap())
            .read_line(&mut line)
            .unwrap();
        server.url = line[line.find("http://").expect("an address")..]
            .trim_end_matches(['/', '\n'])
            .to_owned();
        server
    }
}

impl Server {
    /// The status and the body, or for a redirect its location.
    pub fn get(&self, path: &str) -> (u16, String) {
        let request = ureq::get(format!("{}{path}", self.url)).config();
        let mut response = request
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_global(Some(std::time::Duration::from_secs(120)))
            .proxy(None)
            .build()
            .call()
            .unwrap();
        let location = response
            .headers()
            .get("location")
            .map(|it| it.to_str().unwrap().to_owned());
        (
            response.status().as_u16(),
            location.unwrap_or_else(|| response.body_mut().read_to_string().unwrap()),
        )
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

pub fn assert_slug_urls_parse(blog: &Blog) {
    for (url, route) in [
        ("/post-title-slug", "post/view?id=23"),
        ("/john-doe", "author/view?id=51"),
        ("/john-doe/draft/2", "author/view?id=51&draft=2"),
        ("/post-title-slug/edit", "post/edit?id=23"),
        ("/post-title-slug/edit?draft=1", "post/edit?id=23&draft=1"),
        ("/post-title-slug/edit/draft/1", "post/edit?id=23&draft=1"),
        ("/john-doe/post-title-slug", "post/view?id=23"),
        ("/sarah-jane/post-title-slug", "post/view?id=47"),
        ("/john-doe/tag-slug", "post/tag?id=82"),
        (
            "/john-doe/post-title-slug/edit?draft=1",
            "post/edit?id=23&draft=1",
        ),
        (
            "/john-doe/post-title-slug/edit/draft/1",
            "post/edit?id=23&draft=1",
        ),
    ] {
        assert_eq!(blog.output(&["route/parse", url]), route, "{url}");
    }
}

/// Follows every link from the home page.
pub fn assert_every_link_is_a_working_slug_url(server: &Server) {
    let (mut seen, mut queue, mut posts) =
        (BTreeSet::from(["/".to_owned()]), vec!["/".to_owned()], 0);
    while let Some(path) = queue.pop() {
        let (status, page) = server.get(&path);
        assert_eq!(status, 200, "{path}");
        assert!(!path.contains("id=") && !page.contains("Draft"), "{path}");
        posts += usize::from(page.contains(r#"id="comments""#));
        for link in page
            .split("href=\"")
            .skip(1)
            .filter_map(|rest| rest.split('"').next())
        {
            let link = link.strip_prefix(&server.url).unwrap_or(link);
            if link.starts_with('/') && !link.contains("_lang=") && seen.insert(link.to_owned()) {
                queue.push(link.to_owned());
            }
        }
    }
    assert_eq!(posts, 24);
    for path in [
        "/posts/3",
        "/john-doe?page=2",
        "/john-doe/tag-slug",
        "/sarah-jane/post-title-slug",
        "/about",
    ] {
        assert!(seen.contains(path), "{path}");
    }
}

/// Several processes migrate at once, and the demo data can then be loaded twice and unloaded.
pub fn assert_migrations_and_fixtures_work(blog: &Blog) {
    blog.output(&["migrate/down", "all", "--interactive=0"]);
    let start = |_| {
        blog.command(&["migrate/up"])
            .stdout(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let outputs = [1, 2, 3]
        .map(start)
        .map(|process| process.wait_with_output().unwrap());
    assert!(outputs.iter().all(|output| output.status.success()));
    let printed = String::from_utf8(outputs.map(|output| output.stdout).concat()).unwrap();
    assert_eq!(
        printed
            .matches("Applied m20261218_000001_create_blog")
            .count(),
        1,
        "{printed}"
    );

    for _ in 0..2 {
        let printed = blog.output(&["fixture/load", "all", "--interactive=0"]);
        assert!(printed.contains("Loaded author, "), "{printed}");
    }
    assert_eq!(
        blog.output(&["route/parse", "/post-title-slug"]),
        "post/view?id=23"
    );
    blog.output(&["fixture/unload", "author", "--interactive=0"]);
}

/// Signs in on one process, and is known to the next.
pub fn assert_a_login_outlasts_the_process(blog: &Blog) {
    let agent = ureq::Agent::config_builder()
        .max_redirects(0)
        .proxy(None)
        .build()
        .new_agent();
    let cookies = |response: &ureq::http::Response<ureq::Body>| {
        let lines = response.headers().get_all("set-cookie").iter();
        lines
            .map(|line| line.to_str().unwrap().split(';').next().unwrap())
            .collect::<Vec<_>>()
            .join("; ")
    };
    let server = blog.serve();
    let url = format!("{}/login", server.url);
    let mut form = agent.get(&url).call().unwrap();
    let page = form.body_mut().read_to_string().unwrap();
    let token = page
        .split(r#"name="_csrf" value=""#)
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    let fields = [
        ("_csrf", token),
        ("LoginForm[email]", "john@example.com"),
        ("LoginForm[password]", "demo-password"),
    ];
    let login = agent
        .post(&url)
        .header("cookie", cookies(&form))
        .send_form(fields)
        .unwrap();
    drop(server);

    let server = blog.serve();
    let draft = agent
        .get(format!("{}/post/view?id=24", server.url))
        .header("cookie", cookies(&login));
    assert_eq!(draft.call().unwrap().status(), 200);
}
