use yiron::i18n::I18n;
use yiron::orm::query::Sql;
use yiron::orm::stores::MessageMigrations;
use yiron::prelude::*;

use super::database::start;

#[tokio::test]
async fn a_database_takes_new_messages_and_a_translation_shows_on_the_next_refresh() {
    let config =
        "components.i18n.translations.app = { class = 'DbMessageSource', reload_interval = 0 }";
    let (client, db) = start(yiron::builder().toml(config).migrations(MessageMigrations)).await;
    let i18n: I18n = client.app().resolve().await.unwrap();
    let found = [("app".to_owned(), ["Tea", "tea"].map(str::to_owned).into())].into();
    for added in [2, 0] {
        assert_eq!(
            i18n.add_messages(&found, &["ru".into(), "de".into()])
                .await
                .unwrap()[1]
                .added,
            added
        );
    }
    let update =
        Sql::new("UPDATE message SET translation = :text WHERE id = 1 AND language = 'ru'");
    update.bind("text", "Чай 🍵").execute(&db).await.unwrap();
    i18n.refresh().await;
    assert_eq!(
        i18n.translator("ru-RU")
            .scope(async { [t!("Tea"), t!("tea")] })
            .await,
        ["Чай 🍵", "tea"]
    );
}
