//! The blog on PostgreSQL and MariaDB. Each variable names a database that is empty or the blog's.

mod support;

use support::*;

fn assert_the_blog_runs_on(variable: &str) {
    let url = std::env::var(variable).unwrap_or_else(|_| panic!("{variable} is not set"));
    let blog = Blog::with(&[("DATABASE_URL", &url)]);
    assert_migrations_and_fixtures_work(&blog);
    assert_slug_urls_parse(&blog);
    assert_every_link_is_a_working_slug_url(&blog.serve());
    assert!(!blog.runtime.path().join("blog.db").exists());
}

#[test]
fn the_blog_runs_on_postgresql() {
    assert_the_blog_runs_on("YIRON_POSTGRES_URL");
}

#[test]
fn the_blog_runs_on_mariadb() {
    assert_the_blog_runs_on("YIRON_MYSQL_URL");
}
