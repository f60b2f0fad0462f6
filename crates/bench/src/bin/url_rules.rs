//! Compares parsing and creating URLs with 10 rules and with 1,000.
//!
//! `cargo run --release -p yiron-bench --bin url_rules`

use std::hint::black_box;
use std::sync::mpsc;
use std::time::Instant;

use yiron::prelude::*;
use yiron::test::Client;
use yiron::web::controllers::{Action, Actions, BeforeRequest};
use yiron::web::url::{Resolution, Route, UrlManager};

const ROUNDS: usize = 31;
const CALLS: usize = 10_000;

#[derive(Component)]
struct PagesController;

#[controller]
impl PagesController {
    fn actions() -> Actions {
        (0..1000).fold(Actions::new(), |actions, number| {
            actions.with(&format!("show-{number}"), Blank)
        })
    }
}

struct Blank;

#[async_trait]
impl Action for Blank {
    async fn run(&self, _: &Context) -> Result<Response> {
        Ok(Response::default())
    }
}

/// The pattern of a rule and a URL that it matches. The rules take turns at five shapes.
fn rule(number: usize) -> (String, String) {
    match number % 5 {
        0 => (
            format!(r"section{number}/<id:\d+>"),
            format!("/section{number}/42"),
        ),
        1 => (
            format!("<lang:en|de>/area{number}/<slug>"),
            format!("/de/area{number}/green-tea"),
        ),
        2 => (
            format!("api/v1/things{number}"),
            format!("/api/v1/things{number}"),
        ),
        3 => (
            format!("docs{number}/<path:.+>"),
            format!("/docs{number}/setup"),
        ),
        _ => (
            format!(r"archive/<year:\d{{4}}>/list{number}"),
            format!("/archive/2026/list{number}"),
        ),
    }
}

struct Setup {
    manager: Arc<UrlManager>,
    cases: Vec<(Context, Route<'static>)>,
}

impl Setup {
    /// `count` rules, and a request and a route for each rule in `used`.
    async fn new(count: usize, used: impl Iterator<Item = usize>) -> Result<Self> {
        let rules: Vec<_> = (0..count)
            .map(|it| json!({ "pattern": rule(it).0, "route": format!("pages/show-{it}") }))
            .collect();
        let config = json!({ "controller_map": { "pages": "PagesController" }, "components": { "url_manager": { "rules": rules } } });
        let (sender, contexts) = mpsc::channel();
        let keep = move |event: &mut Event<BeforeRequest>| drop(sender.send(event.cx.clone()));
        let client = Client::start(yiron::builder().config(config).on(keep)).await?;
        let manager: Arc<UrlManager> = client.app().get("url_manager").await?;

        let mut cases = Vec::new();
        for (_, url) in used.map(rule) {
            client.get(&url).await?;
            let cx = contexts.recv()?;
            match manager.parse_request(cx.request()).await? {
                Resolution::Route(route)
                    if route.path().starts_with("pages/") && manager.create_url(&route) == url =>
                {
                    cases.push((cx, route))
                }
                other => return Err(Error::internal(format!("{url} gave {other:?}"))),
            }
        }
        Ok(Self { manager, cases })
    }

    /// Seconds for parsing, and for creating.
    async fn time(&self) -> Result<[f64; 2]> {
        let (cases, start) = (self.cases.iter().cycle().take(CALLS), Instant::now());
        for (cx, _) in cases.clone() {
            black_box(self.manager.parse_request(cx.request()).await?);
        }
        let parsing = start.elapsed();
        for (_, route) in cases {
            black_box(self.manager.create_url(route));
        }
        Ok([parsing, start.elapsed() - parsing].map(|time| time.as_secs_f64()))
    }
}

fn main() -> Result<()> {
    yiron::web::actix_web::rt::System::new().block_on(async {
        println!("| 1,000 rules against 10 | Parsing | Creating |\n|---|---|---|");
        for (label, step) in [
            ("10 URLs, spread over the rules", 109),
            ("1,000 URLs, one for each rule", 1),
        ] {
            // Both sides hold as many requests, so that only the number of rules differs.
            let used = (0..1000).step_by(step);
            let few = Setup::new(10, (0..used.len()).map(|it| it % 10)).await?;
            let many = Setup::new(1000, used).await?;
            let mut ratios = [Vec::new(), Vec::new()];
            for _ in 0..ROUNDS {
                let (few, many) = (few.time().await?, many.time().await?);
                ratios
                    .iter_mut()
                    .enumerate()
                    .for_each(|(at, ratios)| ratios.push(many[at] / few[at]));
            }
            let [parsing, creating] = ratios.map(|mut ratios| {
                ratios.sort_by(f64::total_cmp);
                ratios[ROUNDS / 2]
            });
            println!("| {label} | {parsing:.2}x | {creating:.2}x |");
        }
        Ok(())
    })
}
