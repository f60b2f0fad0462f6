//! One run of `wrk`.

use std::path::Path;
use std::process::Command;

use yiron::{Error, Result};

use crate::process::Server;

pub const PAGES: [&str; 4] = ["json", "about", "post", "list"];

/// `wrk` counts only 4xx and 5xx as errors. That no answer is a redirect, `check_sameness` shows.
const REPORT: &str = r#"
done = function(summary, latency)
  local errors = summary.errors
  print(summary.requests / summary.duration * 1e6, latency:percentile(99) / 1e3,
    errors.status + errors.connect + errors.read + errors.write + errors.timeout)
end
"#;

/// Goes through all posts in a scattered order, and starts anywhere in it.
const SPREAD: &str = r#"
local requests, at = {}, 0
init = function()
  for i = 1, posts do
    local n = i * 7919 % posts + 1
    requests[i] = wrk.format("GET", "/author-" .. (n % 100 + 1) .. "/post-" .. n)
  end
  at = os.time() * 977 % posts
end
request = function()
  at = at % posts + 1
  return requests[at]
end
"#;

pub struct Round {
    pub per_second: f64,
    pub p99_millis: f64,
    pub memory: f64,
}

impl Round {
    pub fn run(
        server: &Server,
        page: &str,
        posts: u32,
        seconds: u32,
        folder: &Path,
    ) -> Result<Self> {
        let script = folder.join("wrk.lua");
        std::fs::write(
            &script,
            format!(
                "local posts = {posts}{REPORT}{}",
                if page == "post" { SPREAD } else { "" }
            ),
        )?;
        let url = format!("{}/{}", server.url, page.replace("list", "posts"));
        let output = Command::new("wrk")
            .args(["-t1", "-c32", &format!("-d{seconds}s"), "-s"])
            .arg(script)
            .arg(url)
            .output();
        let output = String::from_utf8(
            output
                .map_err(|error| Error::from(error).context("running wrk"))?
                .stdout,
        )?;
        let numbers = output
            .lines()
            .last()
            .unwrap_or_default()
            .split_whitespace()
            .map_while(|it| it.parse().ok());
        match Vec::<f64>::from_iter(numbers)[..] {
            [per_second, p99_millis, 0.0] => Ok(Self {
                per_second,
                p99_millis,
                memory: server.memory()?,
            }),
            _ => Err(Error::internal(format!(
                "{} has failed at `{page}`:\n{output}",
                server.name
            ))),
        }
    }
}

pub fn check_sameness(servers: &[Server]) -> Result<()> {
    for path in [
        "/json",
        "/about",
        "/posts",
        "/author-2/post-1",
        "/author-1/post-10000",
        "/author-43/post-4242",
    ] {
        let pages = servers
            .iter()
            .map(|server| server.get(path))
            .collect::<Result<Vec<_>>>()?;
        if let Some(other) = pages.iter().find(|page| **page != pages[0]) {
            return Err(Error::internal(format!(
                "the servers differ at {path}:\n{}\n{other}",
                pages[0]
            )));
        }
    }
    Ok(())
}
