//! The blog's executable on SQLite, over real HTTP.

use crate::support::*;

#[test]
fn slug_urls_parse_to_their_routes() {
    assert_slug_urls_parse(&Blog::with(&[]));
}

#[test]
fn a_first_start_gives_a_site_whose_links_all_work() {
    let blog = Blog::with(&[]);
    assert_every_link_is_a_working_slug_url(&blog.serve());
    assert_a_login_outlasts_the_process(&blog);
}

#[test]
fn the_key_of_a_slug_wins_over_pairs_which_win_over_the_query() {
    let blog = Blog::with(&[]);
    assert_eq!(
        blog.output(&["route/parse", "/post-title-slug/id/47/a/0?id=47&a=1"]),
        "post/view?id=23&a=0"
    );
    assert!(
        !blog
            .run(&["route/parse", "/john-doe/tag-slug/edit"])
            .status
            .success()
    );
}

#[test]
fn an_alias_names_the_current_address_as_canonical() {
    let blog = Blog::with(&[("APP_URL", "https://blog.example.com")]);
    let (status, page) = blog.serve().get("/post-title-slug");
    assert_eq!(status, 200);
    assert!(
        page.contains(
            r#"rel="canonical" href="https://blog.example.com/john-doe/post-title-slug""#
        )
    );
}

#[test]
fn drafts_and_bad_addresses_get_the_blogs_own_error_page() {
    let blog = Blog::with(&[]);
    let server = blog.serve();
    for (path, expected) in [
        ("/post/view?id=24", 404),
        ("/nobody", 404),
        ("/john-doe/no-such-post", 404),
        ("/../Cargo.toml", 404),
        ("/post/view?id=x", 400),
        ("/%00", 400),
        ("/%FF", 400),
    ] {
        let (status, page) = server.get(path);
        assert_eq!(status, expected, "{path}");
        assert!(page.contains("Field Notes"), "{path}");
    }
    assert_eq!(
        server.get("/john-doe//post-title-slug/?a=1"),
        (301, "/john-doe/post-title-slug?a=1".to_owned())
    );
    assert!(
        server
            .get("/posts/0")
            .1
            .contains(r#"data-page="1" aria-current"#)
    );
    assert!(
        server
            .get("/posts/99999999999999999999")
            .1
            .contains("Page 3 of 3")
    );
}

#[test]
fn prod_migrates_only_when_told_and_loads_no_demo_data() {
    let blog = Blog::with(&[("APP_ENV", "prod")]);
    let (status, page) = blog.serve().get("/");
    assert_eq!(status, 500);
    assert!(!page.contains("no such table"));
    assert_eq!(blog.output(&["migrate/up", "1"]).lines().count(), 1);
    assert_eq!(
        blog.output(&["migrate/up", "--interactive=0"]),
        "Applied yiron_rbac_0001_create_tables\nApplied m20261218_000001_create_blog\nApplied m20261218_000002_add_roles"
    );
    assert_eq!(blog.output(&["migrate/up"]), "There are no new migrations.");
    assert!(blog.serve().get("/").1.contains("No posts here yet."));
}

#[test]
fn migrations_and_fixtures_work_from_the_command_line() {
    let blog = Blog::with(&[("APP_ENV", "prod")]);
    assert_migrations_and_fixtures_work(&blog);
    assert!(!blog.run(&["route/parse", "/john-doe"]).status.success());

    let applied = blog.output(&["migrate/history", "all"]);
    assert!(
        applied
            .lines()
            .last()
            .unwrap()
            .ends_with("UTC  yiron_slug_0001_create_table"),
        "{applied}"
    );
    assert!(
        blog.output(&["migrate/redo", "--interactive=0"])
            .starts_with("Reverted m2026")
    );
    blog.output(&["migrate/mark", "yiron_slug", "--interactive=0"]);
    assert!(blog.output(&["migrate/new"]).starts_with("yiron_rbac"));
    assert_eq!(blog.run(&["migrate/down", "0"]).status.code(), Some(2));
    assert_eq!(
        blog.run(&["migrate/up", "--db", "bd"]).status.code(),
        Some(1)
    );
}

#[test]
fn a_command_that_loses_data_asks_first() {
    let blog = Blog::with(&[]);
    assert_slug_urls_parse(&blog);
    for command in [
        &["migrate/down"][..],
        &["migrate/redo"],
        &["migrate/mark", "0"],
        &["fixture/unload", "all"],
    ] {
        let output = blog.run(command);
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8(output.stderr).unwrap().contains("[y/N]"));
    }
    assert_eq!(
        blog.output(&["migrate/new"]),
        "There are no new migrations."
    );

    let mut asking = blog.command(&["fixture/unload", "tag"]);
    let mut process = asking.stdin(std::process::Stdio::piped()).spawn().unwrap();
    std::io::Write::write_all(&mut process.stdin.take().unwrap(), b"Yes\r\n").unwrap();
    assert!(process.wait().unwrap().success());
}

#[test]
fn generated_fixtures_make_a_site_of_their_own() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().to_str().unwrap();
    let blog = Blog::with(&[
        ("APP_ENV", "prod"),
        ("APP__COMPONENTS__FIXTURES__PATH", path),
        ("APP__COMPONENTS__MIGRATOR__MIGRATION_PATH", path),
    ]);
    std::fs::create_dir(folder.path().join("templates")).unwrap();
    std::fs::write(
        folder.path().join("templates/post.toml"),
        "status = 'published'",
    )
    .unwrap();
    blog.output(&["migrate/up"]);
    blog.output(&[
        "fixture/generate",
        "author,post",
        "--count",
        "25",
        "--seed",
        "7",
    ]);
    assert_eq!(
        blog.run(&["fixture/generate", "post"]).status.code(),
        Some(1)
    );
    blog.output(&["fixture/load", "post", "--interactive=0"]);
    assert!(blog.serve().get("/").1.contains(r#"data-page="3""#));
    assert!(
        blog.output(&["migrate/create", "add_likes"])
            .contains("_add_likes.rs\nDeclare `mod m")
    );
}

#[test]
fn check_opens_nothing() {
    let blog = Blog::with(&[]);
    assert_eq!(blog.output(&["check"]), "No mistakes in `blog` (dev).");
    assert_eq!(blog.runtime.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_bad_config_lists_every_mistake_and_exits_with_1() {
    let blog = Blog::with(&[
        ("APP__COMPONENTS__URL_MANAGER__enablePrettyUrl", "true"),
        ("APP__COMPONENTS__URL_MANAGER__RULES__1__ROUTE", "post/indx"),
        (
            "APP__COMPONENTS__URL_MANAGER__RULES__5__RULES__3__MODEL_CLASS",
            "Autor",
        ),
        ("DATABASE_URL", "postgress://me:hunter2@localhost/blog"),
    ]);
    for command in ["check", "serve"] {
        let output = blog.run(&[command]);
        let report = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1));
        for part in [
            "4 mistakes",
            "`enable_pretty_url`?",
            "`post/index`?",
            "`Author`?",
            "config/app.toml: components.db.url",
            "`postgres`?",
        ] {
            assert!(report.contains(part), "{part} in {report}");
        }
        assert!(!report.contains("hunter2"));
    }
}

#[test]
fn roles_are_assigned_from_the_command_line() {
    let blog = Blog::with(&[]);
    assert_eq!(
        blog.output(&["rbac/assign", "moderator", "52"]),
        "User 52 now has moderator."
    );
    assert!(
        blog.output(&["rbac/list"])
            .contains("role moderator; contains moderateComments; assigned to 52")
    );
    assert_eq!(
        blog.output(&["rbac/revoke", "moderator", "52"]),
        "User 52 no longer has moderator."
    );
    for nobody in ["999", "sarah@example.com"] {
        let refused = blog.run(&["rbac/assign", "moderator", nobody]);
        assert!(String::from_utf8_lossy(&refused.stderr).contains("no user who can sign in"));
    }
    for (words, answer) in [
        (&["rbac/add-role", "editor"][..], "is made"),
        (&["rbac/add-role", "editor"], "there already"),
        (&["rbac/assign", "editor", "52"], "now has"),
    ] {
        assert!(blog.output(words).contains(answer));
    }
    assert_eq!(
        blog.run(&["rbac/assign", "king", "52"]).status.code(),
        Some(1)
    );
}

#[test]
fn every_message_has_its_russian() {
    assert_eq!(
        Blog::with(&[]).output(&["message/extract"]),
        "ru/app: 0 added, 0 untranslated, 0 not found in the code"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn the_workers_alone_are_scheduled_as_a_batch_and_keep_their_priority() {
    use crate::support::faults::{eventually, production};

    // The niceness and the policy.
    let scheduling = |task: &std::path::Path| {
        let stat = std::fs::read_to_string(task.join("stat")).ok()?;
        let fields: Vec<_> = stat.rsplit_once(") ")?.1.split(' ').collect();
        Some([fields[16].to_owned(), fields[38].to_owned()])
    };
    let inherited = scheduling("/proc/thread-self".as_ref()).unwrap();
    for is_on in [true, false] {
        let blog = production(&[
            ("APP__COMPONENTS__SERVER__WORKERS", "2"),
            (
                "APP__COMPONENTS__SERVER__BATCH_SCHEDULING",
                &is_on.to_string(),
            ),
        ]);
        let server = blog.serve();
        assert_eq!(server.get("/healthz").0, 200);
        let expected = vec![
            ["0", "3"];
            if is_on && inherited == ["0", "0"] {
                2
            } else {
                0
            }
        ];
        eventually("only the workers differ", || {
            let tasks = std::fs::read_dir(format!("/proc/{}/task", server.process.id())).unwrap();
            let all = tasks.flatten().filter_map(|task| scheduling(&task.path()));
            Vec::from_iter(all.filter(|it| *it != inherited)) == expected
        });
    }
}
