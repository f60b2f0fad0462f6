//! The blog behind PgBouncer, and with a standby that lags.

use crate::instance::Instance;
use crate::support::faults::*;
use crate::support::*;
use crate::visitor::Visitor;

fn sign_up(visitor: &Visitor) -> (u16, String) {
    let fields = [
        ("Author[name]", "Kim Lee"),
        ("Author[email]", "kim@example.com"),
        ("Author[password]", "long enough"),
    ];
    visitor.submit("/signup", "/signup", &fields)
}

#[test]
fn the_blog_runs_behind_pgbouncer_and_of_equal_sign_ups_one_wins() {
    let postgres = Instance::postgres("");
    let pooler = postgres.pgbouncer("pool_mode = transaction\ndefault_pool_size = 4");
    let url = pooler.url();
    let refusal = Blog::with(&[("DATABASE_URL", &url)]).run(&["serve", "--port", "0"]);
    assert!(String::from_utf8_lossy(&refusal.stderr).contains("`db.pooler"));

    let vars = [
        ("DATABASE_URL", &*url),
        ("APP__COMPONENTS__DB__POOLER", "transaction"),
    ];
    let blog = Blog::with(&vars);
    let servers = [blog.serve()];
    assert_every_link_is_a_working_slug_url(&servers[0]);
    let mut answers = std::thread::scope(|scope| {
        let attempts = [(); 6].map(|()| scope.spawn(|| sign_up(&Visitor::new(&servers))));
        attempts.map(|attempt| attempt.join().unwrap())
    });
    answers.sort();
    assert_eq!(answers[0].0, 302);
    for (status, page) in &answers[1..] {
        assert!(
            *status == 422 && page.contains("is taken already"),
            "{status}"
        );
    }
    drop(servers);
    assert_migrations_and_fixtures_work(&blog);
    assert_a_kill_loses_no_acknowledged_post(&production(&vars));
}

#[test]
fn with_a_standby_that_lags_a_login_lasts_and_cached_pages_show_an_edit() {
    let primary = Instance::postgres("");
    let url = primary.url();
    production(&[("DATABASE_URL", &url)]);
    let standby = primary.standby();
    let blog = Blog::with(&[
        ("APP_ENV", "prod"),
        ("DATABASE_URL", &url),
        (
            "APP__COMPONENTS__DB__REPLICAS",
            &format!("[{:?}]", standby.url()),
        ),
        ("APP__COMPONENTS__DB__MAX_REPLICA_LAG", "100000"),
    ]);
    let servers = [blog.serve()];
    let server = &servers[0];
    assert_eq!(server.get("/api/posts/23").0, 200);
    standby.psql("SELECT pg_wal_replay_pause()");

    let kim = Visitor::new(&servers);
    let (status, next) = sign_up(&kim);
    assert!(status == 302 && kim.get(&next).1.contains("Welcome, Kim Lee"));
    // As if the standby were further behind than the cookie lasts.
    kim.forget("_wrote");
    assert_eq!(kim.get("/post/create").0, 200);

    let john = Visitor::new(&servers);
    let post = "/john-doe/post-title-slug";
    assert_eq!(john.login("demo-password"), 302);
    assert!(server.get(post).0 == 200 && server.get("/sitemap.xml").0 == 200);
    let (_, moved) = john.submit(
        post,
        &format!("{post}/edit"),
        &[("Post[title]", "Fresh off the primary")],
    );
    assert!(john.get(&moved).1.contains("Fresh off the primary"));
    assert!(server.get("/sitemap.xml").1.contains(&moved));
    // The standby still leads a guest to the old address, but that page is made on the primary.
    assert!(server.get(post).1.contains("Fresh off the primary"));
    // What is not cached does come from the standby.
    assert!(
        !server
            .get("/api/posts/23")
            .1
            .contains("Fresh off the primary")
    );
}
