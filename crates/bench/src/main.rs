//! Serves the same four pages from Yiron, from its parts wired by hand, and from Loco, and compares them.
//!
//! `docs/src/deploy/performance.md` has the method and the options.

mod load;
mod peers;
mod process;
mod report;
mod seed;
mod site;

use std::path::PathBuf;
use std::process::ExitCode;

use yiron::{Error, Result};

use load::{PAGES, Round};
use process::Server;
use report::Report;

struct Options {
    prints_json: bool,
    has_loco: bool,
    /// Another build of this executable, to measure in the same run.
    baseline: Option<PathBuf>,
    rounds: u32,
    seconds: u32,
}

impl Options {
    fn read() -> Result<Self> {
        let mut options = Self {
            prints_json: false,
            has_loco: true,
            baseline: None,
            rounds: 5,
            seconds: 3,
        };
        for word in std::env::args().skip(1) {
            match word.split_once('=').unwrap_or((&word, "")) {
                ("--json", "") => options.prints_json = true,
                ("--no-loco", "") => options.has_loco = false,
                ("--baseline", path) => options.baseline = Some(path.into()),
                ("--rounds", count) => options.rounds = count.parse::<u32>()?.max(1),
                ("--seconds", count) => options.seconds = count.parse::<u32>()?.max(1),
                _ => {
                    return Err(Error::bad_request(
                        "the options are --json, --no-loco, --baseline=PATH, --rounds=N and --seconds=N",
                    ));
                }
            }
        }
        Ok(options)
    }
}

async fn compare(options: &Options) -> Result<()> {
    let (folder, loco) = (
        tempfile::TempDir::new()?,
        options.has_loco.then(process::build_loco).transpose()?,
    );
    let sqlite = |name| format!("sqlite://{}?mode=rwc", folder.path().join(name).display());
    let mut databases = vec![("sqlite", sqlite("blog.db"))];
    match std::env::var("YIRON_POSTGRES_URL") {
        Ok(url) => databases.push(("postgres", seed::schema_in(&url).await?)),
        Err(_) => eprintln!("YIRON_POSTGRES_URL is not set, so PostgreSQL is left out."),
    }
    let mut report = Report::default();
    for (database, url) in databases {
        seed::fill(&url, seed::POSTS, folder.path()).await?;
        let mut servers = vec![
            Server::yiron("yiron", &url, folder.path())?,
            Server::bare(&url)?,
        ];
        servers.extend(
            loco.as_deref()
                .map(|executable| Server::loco(executable, &url))
                .transpose()?,
        );
        if let Some(executable) = &options.baseline {
            servers.push(Server::baseline(executable, &url, folder.path())?);
        }
        load::check_sameness(&servers)?;
        let mut turns: Vec<_> = PAGES
            .iter()
            .flat_map(|page| {
                servers
                    .iter()
                    .map(move |server| (*page, server, seed::POSTS))
            })
            .collect();

        let mut others = Vec::new();
        if database == "sqlite" {
            seed::fill(&sqlite("large.db"), seed::POSTS * 10, folder.path()).await?;
            others = vec![
                Server::yiron("cached", &url, folder.path())?,
                Server::yiron("tenfold", &sqlite("large.db"), folder.path())?,
                Server::yiron("unbatched", &url, folder.path())?,
            ];
            turns.extend([
                ("about", &others[2], seed::POSTS),
                ("post", &others[0], seed::POSTS),
                ("post", &others[1], seed::POSTS * 10),
                ("list", &others[1], seed::POSTS * 10),
            ]);
        }
        // The first round warms everything up, and does not count.
        for round in 0..=options.rounds {
            eprintln!("{database}: round {round} of {}", options.rounds);
            for (page, server, posts) in &turns {
                let measured = Round::run(
                    server,
                    page,
                    *posts,
                    if round == 0 { 2 } else { options.seconds },
                    folder.path(),
                )?;
                report.add(
                    [database, page, server.name],
                    (round > 0).then_some(measured),
                );
            }
        }
        servers
            .iter()
            .chain(&others)
            .for_each(|server| report.add_start(database, server));
    }
    report.print(options.prints_json);
    Ok(())
}

fn main() -> ExitCode {
    let system = actix_web::rt::System::new;
    let result = match std::env::var("BENCH_SERVER").as_deref() {
        Ok("yiron") => return site::run(),
        Ok(_) => system().block_on(peers::serve()),
        Err(_) => Options::read().and_then(|options| system().block_on(compare(&options))),
    };
    result
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
