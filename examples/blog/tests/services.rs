//! The blog on PostgreSQL and MariaDB, with Redis. Each database is empty or the blog's.

#[path = "../../../crates/yiron/tests/services/instance.rs"]
mod instance;
#[path = "services/memory.rs"]
mod memory;
#[path = "services/outages.rs"]
mod outages;
#[path = "services/several_servers.rs"]
mod several_servers;
mod support;
#[path = "services/topologies.rs"]
mod topologies;
#[path = "services/visitor.rs"]
mod visitor;

use support::*;

fn assert_the_blog_runs_on(variable: &str) {
    let [url, redis] = [variable, "YIRON_REDIS_URL"]
        .map(|name| std::env::var(name).unwrap_or_else(|_| panic!("{name} is not set")));
    let prefix = yiron::security::random_string(12).unwrap();
    let blog = Blog::with(&[
        ("DATABASE_URL", &url),
        ("REDIS_URL", &redis),
        ("APP__COMPONENTS__REDIS__KEY_PREFIX", &prefix),
    ]);
    assert_migrations_and_fixtures_work(&blog);
    assert_slug_urls_parse(&blog);
    assert_every_link_is_a_working_slug_url(&blog.serve());
    assert_a_login_outlasts_the_process(&blog);
    for local in ["blog.db", "sessions"] {
        assert!(!blog.runtime.path().join(local).exists(), "{local}");
    }
    let blog = faults::production(&[
        ("DATABASE_URL", &url),
        ("REDIS_URL", &redis),
        ("APP__COMPONENTS__REDIS__KEY_PREFIX", &prefix),
    ]);
    faults::assert_a_kill_loses_no_acknowledged_post(&blog);
    faults::assert_sigterm_lets_requests_finish(&blog);
}

#[test]
fn the_blog_runs_on_postgresql() {
    assert_the_blog_runs_on("YIRON_POSTGRES_URL");
    // After the other, since it uses the same database.
    several_servers::assert_two_act_as_one();
}

#[test]
fn the_blog_runs_on_mariadb() {
    assert_the_blog_runs_on("YIRON_MYSQL_URL");
}
