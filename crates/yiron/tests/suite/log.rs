//! The log, on real files.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use yiron::log::{Entry, Log, LogTarget, redact};
use yiron::prelude::*;
use yiron::test::Client;
use yiron::tracing;

#[derive(Component)]
struct LogLoginController;

#[controller]
impl LogLoginController {
    #[action]
    async fn index(&self, cx: &Context) -> Result<()> {
        let _span = tracing::info_span!(target: "profile::login", "check").entered();
        tracing::info!(target: "app::login", api_token = "hunter2", pin = "hunter2", "failed: {}", json!(cx.post()));
        tracing::debug!(target: "app::login", "sent {}", String::from_utf8_lossy(cx.request().body()));
        tracing::warn!(target: "app::login", "{} Cookie: id=hunter2", cx.post()["LoginForm"]["name"].as_str().unwrap());
        Err(Error::internal(
            "no connection to postgres://me:hunter2@db/blog",
        ))
    }
}

async fn start(config: &str) -> (Client, Arc<Log>) {
    let client = Client::start(
        yiron::builder()
            .toml("controller_map.login = 'LogLoginController'")
            .toml(config),
    )
    .await
    .unwrap();
    let log = client.app().get("log").await.unwrap();
    (client, log)
}

fn read(client: &Client, file: &str) -> String {
    std::fs::read_to_string(client.app().runtime_path().join("logs").join(file)).unwrap_or_default()
}

#[tokio::test]
async fn targets_take_their_own_levels_and_categories_without_secrets() {
    let (client, log) = start(
        r#"
        components.error_handler.debug = true
        components.log.mask_vars = ["pin"]
        components.log.targets = [
          { class = "FileTarget", levels = ["error", "warning", "info", "debug"], except = ["yiron::http::404", "yiron::request"] },
          { class = "FileTarget", log_file = "@runtime/logs/404.log", categories = ["*::404"], format = "json" },
          { class = "FileTarget", log_file = "@runtime/logs/profile.log", levels = ["profile"] },
        ]"#,
    )
    .await;
    let form = [
        ("LoginForm[name]", "eve\nforged line"),
        ("LoginForm[password]", "hunter2"),
    ];
    let page = client.post("/login").form(form).await.unwrap();
    client.get("/gone?token=hunter2").await.unwrap();
    log.flush();

    let (main, missing) = (read(&client, "app.log"), read(&client, "404.log"));
    assert_eq!(main.lines().count(), 4, "{main}");
    assert!(
        main.lines().all(|line| line.contains("request_id="))
            && main.contains("postgres://me:***@db"),
        "{main}"
    );
    assert!(
        !main.contains("hunter2") && !missing.contains("hunter2"),
        "{main}"
    );
    assert!(page.text().contains("postgres://me:***@db"));
    let missing: serde_json::Value = serde_json::from_str(&missing).unwrap();
    assert_eq!(
        (&missing["level"], &missing["fields"]["path"]),
        (&json!("warning"), &json!("/gone"))
    );
    let profile = read(&client, "profile.log");
    assert!(
        profile.contains("profile [profile::login] check") && profile.contains("elapsed_ms="),
        "{profile}"
    );
}

#[tokio::test]
async fn a_full_file_rotates_and_immediate_entries_need_no_flush() {
    let config = "components.log = { flush_immediately = true, targets = [{ class = 'FileTarget', max_file_size = '1 KiB', max_log_files = 2 }] }";
    let (client, _) = start(config).await;
    for number in 0..40 {
        client.get(&format!("/gone-{number}")).await.unwrap();
    }
    assert!(read(&client, "app.log").contains("/gone-39"));
    let sizes =
        ["app.log", "app.log.1", "app.log.2", "app.log.3"].map(|file| read(&client, file).len());
    assert!(
        sizes[..3].iter().all(|size| (1..=1024).contains(size)) && sizes[3] == 0,
        "{sizes:?}"
    );
}

#[derive(Component)]
#[component(implements(LogTarget))]
struct LogMemory {
    #[state]
    entries: std::sync::Mutex<Vec<Entry>>,
}

impl LogTarget for LogMemory {
    fn write(&self, entry: &Entry) -> std::io::Result<()> {
        self.entries.lock().unwrap().push(entry.clone());
        Ok(())
    }
}

#[tokio::test]
async fn a_target_of_ones_own_works_beside_one_that_cannot_write() {
    let config = "components.memory = 'LogMemory'\ncomponents.log.targets = [{ class = 'FileTarget', log_file = '@runtime' }, 'memory']";
    let (client, log) = start(config).await;
    assert_eq!(client.get("/gone").await.unwrap().status(), 404);
    log.flush();
    let memory: Arc<LogMemory> = client.app().get("memory").await.unwrap();
    assert_eq!(
        memory.entries.lock().unwrap()[0].category,
        "yiron::http::404"
    );
}

#[test]
fn an_unknown_level_is_a_mistake() {
    let builder = yiron::builder()
        .vars([])
        .toml("components.log.targets = [{ class = 'StderrTarget', levels = ['eror'] }]");
    assert_eq!(builder.build().unwrap_err()[0].suggestion(), Some("error"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_secret_does_not_survive_in_any_usual_form(secret in "Z[A-Za-z0-9/+]{10,20}Z", around in "\\PC{0,20}") {
        for form in ["mysql://root:S@db", "a=1&access_token=S&b=2", "Form%5Bpassword%5D=S", "{\"secret\": \"a S\"}", "Bearer S", "password: \"S\""] {
            let text = format!("{around} {} {around}", form.replace('S', &secret));
            prop_assert!(!redact(&text).contains(&secret), "{}", redact(&text));
        }
    }
}
