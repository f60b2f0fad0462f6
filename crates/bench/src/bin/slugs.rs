//! Compares the cost of a slug in a table of 10,000 and in one of 1,000,000.
//!
//! `cargo run --release -p yiron-bench --bin slugs` uses SQLite. For another database, add the URLs
//! of two empty ones.

use std::time::Instant;

use yiron::orm::query::Sql;
use yiron::prelude::*;
use yiron::slug::table::TableSlugSource;
use yiron::slug::{SlugMigrations, SlugSource};

const ROUNDS: u64 = 21;
const LOOKUPS: u64 = 1000;
const SAVES: u64 = 50;
/// Each top-level slug has nine under it.
const FAMILY: u64 = 10;

mod page {
    use yiron::orm::prelude::*;

    #[record(Page)]
    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "page")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub slug: String,
    }

    impl ActiveModelBehavior for ActiveModel {}

    impl ActiveRecord for Page {
        fn behaviors() -> Behaviors {
            behaviors![SluggableBehavior::new([Column::Id]).store(SlugTable::top_level())]
        }
    }
}

struct Table {
    db: Db,
    source: Arc<TableSlugSource>,
    size: u64,
}

/// Scatters consecutive numbers, so that neither the inserts nor the lookups go through the index in order.
fn scattered(number: u64) -> u64 {
    number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 16
}

fn slug(number: u64) -> String {
    format!("{:x}-some-title", scattered(number))
}

impl Table {
    async fn new(url: &str, size: u64) -> Result<Self> {
        let config = json!({ "bootstrap": ["migrator"], "components": { "db": { "url": url } } });
        let app = yiron::builder()
            .config(config)
            .migrations(SlugMigrations)
            .start()
            .await?;
        let db: Db = app.resolve().await?;
        Sql::new("CREATE TABLE page (id BIGINT PRIMARY KEY, slug VARCHAR(255))")
            .execute(&db)
            .await?;
        let row = |number: u64| match number % FAMILY {
            0 => format!(
                "('', '', '{}', 'author', 'id', '{number}', 'current')",
                slug(number)
            ),
            nth => format!(
                "('author', '{}', '{}', 'post', 'id', '{number}', 'current')",
                number - nth,
                slug(number)
            ),
        };
        for start in (0..size).step_by(5000) {
            let rows = (start..start + 5000)
                .map(row)
                .collect::<Vec<_>>()
                .join(", ");
            let columns =
                "parent_class, parent_value, slug, model_class, model_key, model_value, state";
            Sql::new(format!("INSERT INTO slug ({columns}) VALUES {rows}"))
                .execute(&db)
                .await?;
        }
        Ok(Self {
            db,
            source: app.resolve().await?,
            size,
        })
    }

    /// Seconds for finding two-level paths, for missing, and for saving records with new slugs.
    async fn time(&self, round: u64) -> Result<[f64; 3]> {
        let mut times = [0.0; 3];
        for (is_there, time) in [true, false].into_iter().zip(&mut times) {
            let start = Instant::now();
            for number in round * LOOKUPS..(round + 1) * LOOKUPS {
                let parent = scattered(number) % self.size / FAMILY * FAMILY
                    + if is_there { 0 } else { self.size };
                if self
                    .source
                    .find(&slug(parent), Some(&slug(parent + 1)))
                    .await?
                    .is_some()
                    != is_there
                {
                    return Err(Error::internal(format!(
                        "the lookup of {parent} went wrong"
                    )));
                }
            }
            *time = start.elapsed().as_secs_f64();
        }
        let start = Instant::now();
        for number in round * SAVES..(round + 1) * SAVES {
            let mut page = page::Page::new();
            page.id = i64::try_from(scattered(number + 1))?;
            page.save(&self.db).await?;
        }
        times[2] = start.elapsed().as_secs_f64();
        Ok(times)
    }
}

fn main() -> Result<()> {
    let folder = tempfile::TempDir::new()?;
    let [small, large] = [1, 2].map(|position| {
        let file = || format!("sqlite://{}/{position}.db", folder.path().display());
        std::env::args().nth(position).unwrap_or_else(file)
    });
    yiron::web::actix_web::rt::System::new().block_on(async {
        let (small, large) = (Table::new(&small, 10_000).await?, Table::new(&large, 1_000_000).await?);
        let mut ratios: [Vec<f64>; 3] = Default::default();
        for round in 0..ROUNDS {
            let (small, large) = (small.time(round).await?, large.time(round).await?);
            (0..3).for_each(|at| ratios[at].push(large[at] / small[at]));
        }
        let [found, missed, saved] = ratios.map(|mut ratios| {
            ratios.sort_by(f64::total_cmp);
            ratios[ratios.len() / 2]
        });
        println!("1,000,000 slugs against 10,000: found {found:.2}x, missed {missed:.2}x, saved {saved:.2}x");
        Ok(())
    })
}
