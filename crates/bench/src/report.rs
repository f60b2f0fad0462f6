//! The medians of the rounds, as a table.

use yiron::{Value, json};

use crate::load::Round;
use crate::process::Server;

/// A database, a page and a server.
type Key = [&'static str; 3];

#[derive(Default)]
pub struct Report {
    rounds: Vec<(Key, Round)>,
    starts: Vec<String>,
}

impl Report {
    pub fn add(&mut self, key: Key, round: Option<Round>) {
        self.rounds.extend(round.map(|round| (key, round)));
    }

    pub fn add_start(&mut self, database: &str, server: &Server) {
        self.starts.push(format!(
            "{} on {database} {} ms",
            server.name,
            server.start_time.as_millis()
        ));
    }

    fn median(&self, key: Key, of: fn(&Round) -> f64) -> Option<f64> {
        let mut values: Vec<_> = self
            .rounds
            .iter()
            .filter(|it| it.0 == key)
            .map(|it| of(&it.1))
            .collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied()
    }

    fn ratio(&self, own: Key, other: Key, of: fn(&Round) -> f64) -> String {
        self.median(own, of)
            .zip(self.median(other, of))
            .map_or("-".to_owned(), |(own, other)| {
                format!("{:.2}x", own / other)
            })
    }

    pub fn print(&self, prints_json: bool) {
        let (speed, mut all): (fn(&Round) -> f64, Value) = (|it| it.per_second, json!({}));
        println!(
            "| Database | Page | Requests a second: Yiron / bare / Loco | p99, ms | Memory, MiB | Against bare | Against Loco |\n|---|---|---|---|---|---|---|"
        );
        let mut changes = Vec::new();
        for (key @ [database, page, server], _) in &self.rounds {
            if all[database][page][server].is_null() && *server == "yiron" {
                let keys = ["yiron", "bare", "loco"].map(|server| [database, page, server]);
                let each = |of, decimals: usize| {
                    keys.map(|key| {
                        self.median(key, of)
                            .map_or("-".to_owned(), |it| format!("{it:.decimals$}"))
                    })
                    .join(" / ")
                };
                let [bare, loco] =
                    [keys[1], keys[2]].map(|other| self.ratio(keys[0], other, speed));
                println!(
                    "| {database} | {page} | {} | {} | {} | {bare} | {loco} |",
                    each(speed, 0),
                    each(|it| it.p99_millis, 1),
                    each(|it| it.memory, 0)
                );
            }
            if all[database][page][server].is_null() && *server == "baseline" {
                let ratio = self.ratio([database, page, "yiron"], *key, speed);
                changes.push(format!("{database} {page} {ratio}"));
            }
            all[database][page][server] = json!(self.median(*key, speed).map(f64::round));
        }
        println!(
            "\nThe post from the page cache, against bare's about: {}",
            self.ratio(
                ["sqlite", "post", "cached"],
                ["sqlite", "about", "bare"],
                speed
            )
        );
        let [bare, loco] = ["bare", "loco"].map(|other| {
            self.ratio(
                ["sqlite", "about", "unbatched"],
                ["sqlite", "about", other],
                speed,
            )
        });
        println!("About without batch scheduling: {bare} against bare, {loco} against Loco");
        let [post, list] = ["post", "list"].map(|page| {
            self.ratio(
                ["sqlite", page, "tenfold"],
                ["sqlite", page, "yiron"],
                speed,
            )
        });
        println!(
            "With ten times the posts: post {post}, list {list}\nFrom the start to the first list: {}",
            self.starts.join(", ")
        );
        if !changes.is_empty() {
            println!("Against the baseline: {}", changes.join(", "));
        }
        if prints_json {
            println!("{all}");
        }
    }
}
