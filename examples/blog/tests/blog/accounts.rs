//! Signing in and out.

use yiron::orm::Db;
use yiron::orm::query::Sql;

use crate::visitor::*;

#[tokio::test]
async fn a_reader_gets_no_cookie() {
    let guest = guest().await;
    for url in ["/", "/john-doe", "/john-doe/tag-slug", "/nobody"] {
        assert_eq!(
            guest.get(url).await.unwrap().header("set-cookie"),
            None,
            "{url}"
        );
    }
}

#[tokio::test]
async fn an_author_signs_in_returns_to_the_page_and_signs_out() {
    let client = guest().await;
    assert_eq!(outcome(client.get("/post/create")).await, "/login");
    assert_eq!(
        login(&client, " John@Example.com", "demo-password").await,
        "/post/create"
    );
    assert!(page(&client, "/").await.contains("Sign out"));
    assert_eq!(outcome(client.get("/logout")).await, "405");
    assert_eq!(outcome(client.post("/logout").without_csrf()).await, "400");
    assert_eq!(outcome(client.post("/logout")).await, "/");
    assert!(page(&client, "/").await.contains("You have signed out."));
    assert_eq!(outcome(client.get("/post/create")).await, "/login");
}

#[tokio::test]
async fn a_wrong_password_is_not_shown_again_and_attempts_are_limited() {
    let client = guest().await;
    for email in ["john@example.com", "nobody@example.com"] {
        let form = [
            ("LoginForm[email]", email),
            ("LoginForm[password]", "hunter2"),
        ];
        let response = client.post("/login").form(form).await.unwrap();
        assert!(
            response.text().contains("password is wrong") && !response.text().contains("hunter2")
        );
    }
    let mut outcomes = Vec::new();
    for _ in 0..20 {
        outcomes.push(login(&client, "john@example.com", "").await);
    }
    assert!(outcomes.contains(&"429".to_owned()));
    assert_eq!(outcome(client.get("/login")).await, "200");
}

#[tokio::test]
async fn secrets_are_stored_hashed_and_a_hash_from_yii_is_upgraded() {
    let client = guest().await;
    let db: Db = client.app().resolve().await.unwrap();
    let stored = async || {
        let sql = Sql::new("SELECT password_hash || api_token_hash FROM author WHERE id = 51");
        sql.scalar::<String>(&db).await.unwrap().unwrap()
    };
    assert!(!stored().await.contains("demo"));
    let bcrypt = "$2y$04$3fn.E1TJHEUjYS.kwgSeDeX.S5Dw//87GAxvuDaxegpLqE5I7Rfxy";
    Sql::new("UPDATE author SET password_hash = :hash")
        .bind("hash", bcrypt)
        .execute(&db)
        .await
        .unwrap();
    for _ in 0..2 {
        assert_eq!(
            login(&client.new_visitor(), "john@example.com", "blue-kettle-42").await,
            "/"
        );
        assert!(stored().await.starts_with("$argon2id$"));
    }
}

#[tokio::test]
async fn an_account_is_created_from_the_command_line() {
    let client = guest().await;
    let create = [
        "author/create",
        "Kim Lee",
        "kim@example.com",
        "--role=admin",
    ];
    assert_eq!(
        client.command(&create, "demo-password").await.stdout,
        "Created author 54, at /kim-lee\n"
    );
    assert_eq!(
        outcome(signed_in(&client, "kim").await.get("/admin")).await,
        "200"
    );
    let again = client.command(&create, "short").await;
    assert!(
        again.exit_code == 1 && again.stderr.contains("Email") && again.stderr.contains("Password"),
        "{again:?}"
    );
    assert!(
        client
            .command(&["route/list"], "")
            .await
            .stdout
            .contains("/api/posts/<id")
    );
}
