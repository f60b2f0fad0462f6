//! The history of migrations, roles and translations.

use yiron::Value;
use yiron::i18n::{I18n, MessageSource};
use yiron::orm::migrations::MigrationRunner;
use yiron::orm::query::Sql;
use yiron::prelude::*;
use yiron::rbac::{AuthManager, Item};

use crate::folder::Folder;

const ITEMS: [&str; 3] = ["edit", "editOwn", "editor"];

async fn history(runner: &MigrationRunner) -> Result<Vec<(String, i64)>> {
    let applied = runner.history().await?.into_iter();
    Ok(applied.map(|it| (it.name, it.time.timestamp())).collect())
}

/// Applies the migrations to an empty database, and notes them.
pub async fn migrate(app: &Application, folder: &Folder) -> Result<()> {
    let runner: Arc<MigrationRunner> = app.resolve().await?;
    runner.up(None, |_| ()).await?;
    folder.save("migrations", history(&runner).await?)
}

/// Applies the migrations that are newer than the release, as an upgrade does.
pub async fn upgrade(app: &Application, folder: &Folder) -> Result<()> {
    let runner: Arc<MigrationRunner> = app.resolve().await?;
    let released: Vec<(String, i64)> = folder.load("migrations")?;
    runner.up(None, |_| ()).await?;
    let history = history(&runner).await?;
    for migration in released {
        assert!(history.contains(&migration), "{migration:?} in {history:?}");
    }
    Ok(())
}

async fn items(auth: &AuthManager) -> Result<Value> {
    let hierarchy = auth.hierarchy().await?;
    let fields = |it: &Item| {
        let kind = format!("{:?}", it.kind);
        json!([
            it.name,
            kind,
            it.description,
            it.rule_name,
            it.children,
            it.created_at,
            it.updated_at
        ])
    };
    Ok(json!(ITEMS.map(|name| hierarchy.item(name).map(fields))))
}

pub async fn write(app: &Application, folder: &Folder) -> Result<()> {
    migrate(app, folder).await?;

    let auth: AuthManager = app.resolve().await?;
    auth.add(Item::permission("edit").described("Править 🍵"))
        .await?;
    auth.add(
        Item::permission("editOwn")
            .with_rule("isOwner")
            .containing(["edit"]),
    )
    .await?;
    auth.add(Item::role("editor").containing(["editOwn"]))
        .await?;
    auth.assign("editor", "Ann").await?;
    folder.save("roles", items(&auth).await?)?;

    let source = Services::from(app)
        .get::<dyn MessageSource>("messages")
        .await?;
    source.add("ru", "shop", &["Tea".to_owned()]).await?;
    let translate = Sql::new("UPDATE message SET translation = :text").bind("text", "Чай 🍵");
    assert_eq!(translate.execute(&app.resolve().await?).await?, 1);
    Ok(())
}

pub async fn open(app: &Application, folder: &Folder) -> Result<()> {
    upgrade(app, folder).await?;

    let auth: AuthManager = app.resolve().await?;
    assert_eq!(items(&auth).await?, folder.load::<Value>("roles")?);
    let access = auth.access(Some("Ann")).await?;
    assert!(access.can("edit", &json!({ "owner": "Ann" })).await?);
    assert!(!access.can("edit", &json!({ "owner": "Bob" })).await?);
    auth.assign("editor", "Bob").await?;
    assert_eq!(auth.user_ids("editor").await?, ["Ann", "Bob"]);

    let i18n: I18n = app.resolve().await?;
    i18n.refresh().await;
    assert_eq!(
        i18n.translator("ru").translate("shop", "Tea", &json!({}))?,
        "Чай 🍵"
    );
    Ok(())
}
