//! How the generators treat files and input. That their output builds and works is the journey's test.

use tempfile::TempDir;
use yiron::test::Client;

use crate::web::folder;

struct App(Client, TempDir);

impl App {
    async fn new(environment: &str) -> Self {
        let config = "modules.gii = 'GiiModule'\n[components]\nlog.targets = []\ndb.url = 'sqlite::memory:'\n";
        let files = folder(&[
            ("config/app.toml", config),
            ("src/main.rs", "mod zebra;\r\n\r\nfn main() {}\r\n"),
        ]);
        Self(
            Client::start(
                yiron::builder()
                    .base_path(files.path())
                    .vars([("APP_ENV", environment)]),
            )
            .await
            .unwrap(),
            files,
        )
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.1.path().join(name)).unwrap_or_default()
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.1.path().join(name), text).unwrap();
    }
}

const FILE: &str = "src/controllers/report.rs";

#[tokio::test]
async fn what_is_written_is_registered_once_and_never_overwritten_unasked() {
    let app = App::new("dev").await;
    let run = async |option: &str, input: &str| {
        app.0
            .command(&["gii/controller", "ReportController", option], input)
            .await
    };
    assert!(
        run("--dry-run", "")
            .await
            .stdout
            .contains("+pub struct ReportController;")
            && app.read(FILE).is_empty()
    );
    for _ in 0..2 {
        assert_eq!(run("--interactive=0", "").await.exit_code, 0);
        assert_eq!(
            app.read("src/main.rs"),
            "mod controllers;\r\nmod zebra;\r\n\r\nfn main() {}\r\n"
        );
        assert_eq!(
            app.read("src/controllers/mod.rs"),
            "//! The controllers.\n\nmod report;\n"
        );
    }
    for (option, input, is_kept) in [
        ("--interactive=0", "y", true),
        ("--color=0", "", true),
        ("--color=0", "y", false),
        ("--overwrite", "", false),
    ] {
        app.write(FILE, "// mine\n");
        let done = run(option, input).await;
        assert!(done.stdout.contains("-// mine"));
        assert_eq!(
            (app.read(FILE) == "// mine\n", done.exit_code),
            (is_kept, u8::from(is_kept)),
            "{option} {input}"
        );
    }
}

#[tokio::test]
async fn an_application_has_its_own_templates() {
    let app = App::new("dev").await;
    app.0.command(&["gii/templates"], "").await;
    assert!(
        app.read("templates/gii/model.rs.tera")
            .contains("#[record(")
    );
    app.write(
        "templates/gii/controller.rs.tera",
        "// Our [[ controller ]]\n",
    );
    app.0.command(&["gii/controller", "report"], "").await;
    assert_eq!(app.read(FILE), "// Our ReportController\n");
    app.write("templates/gii/controller.rs.tera", "[[ nothing ]]");
    assert!(
        app.0
            .command(&["gii/controller", "other"], "")
            .await
            .stderr
            .contains("the template `controller.rs`")
    );
}

#[tokio::test]
async fn bad_input_is_named_and_nothing_is_written() {
    let app = App::new("dev").await;
    for (line, message) in [
        ("gii/controller ../x", "is no name"),
        ("gii/controller x --actions=self", "`self` is taken"),
        ("gii/controller x --module=admin", "no such module"),
        ("gii/crud Nothing", "no such record"),
        ("gii/model nothing", "no such table"),
        ("gii/form x", "--fields"),
        (
            "gii/migration create_x --fields=a:strng",
            "did you mean `string`?",
        ),
        ("gii/migration create_x --fields=a:text(5)", "the sizes are"),
        ("gii/migration create_x --fields=a,A", "twice"),
        ("gii/migration create_x --fields=a\");", "closes nothing"),
        (
            "gii/migration create_x --fields=a:integer:default(b)",
            "does not fit",
        ),
        (
            "gii/migration add_a_to_x --fields=a:not_null",
            "`default(...)`",
        ),
        ("gii/migration tidy --fields=a", "create_TABLE"),
    ] {
        let done = app.0.command(&Vec::from_iter(line.split(' ')), "").await;
        assert!(
            done.exit_code == 1 && done.stderr.contains(message),
            "{line}: {done:?}"
        );
    }
    assert_eq!(app.1.path().join("src").read_dir().unwrap().count(), 1);
}

#[test]
fn any_list_of_fields_is_read_or_refused() {
    let fields = r#"(a|b_id|:|,|\(|\)|'|"|string|decimal|default|foreign_key|9|\PC){0,12}"#;
    crate::seeded::check(fields, async |fields: String| {
        let done = App::new("dev")
            .await
            .0
            .command(
                &[
                    "gii/migration",
                    "create_x",
                    &format!("--fields={fields}"),
                    "--dry-run",
                ],
                "",
            )
            .await;
        assert!(
            done.stdout.contains("create_table") || done.stderr.starts_with("error: the field"),
            "{fields}: {done:?}"
        );
    });
}

#[tokio::test]
async fn the_page_previews_before_it_writes_and_is_for_development_on_this_machine() {
    let app = App::new("dev").await;
    let post = |further: &[(&'static str, &'static str)]| {
        app.0
            .post("/gii?generator=controller")
            .form([("name", "report")])
            .form(further.to_vec())
    };
    assert!(
        post(&[])
            .await
            .unwrap()
            .text()
            .contains("<ins>+pub struct ReportController;")
    );
    assert_eq!(
        post(&[("generate", "1")])
            .without_csrf()
            .await
            .unwrap()
            .status(),
        400
    );
    assert_eq!(
        post(&[("generate", "1")])
            .peer([192, 0, 2, 1].into())
            .await
            .unwrap()
            .status(),
        403
    );
    assert_eq!(app.read(FILE), "");
    post(&[("generate", "1")]).await.unwrap();
    app.write(FILE, "// mine");
    assert!(
        post(&[("generate", "1")])
            .await
            .unwrap()
            .text()
            .contains("Kept src/controllers/report.rs")
    );
    post(&[("generate", "1"), ("overwrite[]", FILE)])
        .await
        .unwrap();
    assert!(app.read(FILE).contains("ReportController"));
    for environment in ["prod", "test"] {
        assert_eq!(
            App::new(environment)
                .await
                .0
                .get("/gii")
                .await
                .unwrap()
                .status(),
            404
        );
    }
}
