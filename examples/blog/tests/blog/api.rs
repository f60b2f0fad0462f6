//! The REST API.

use yiron::test::Client;
use yiron::{Value, json};

use crate::visitor::*;

/// `request` is a method and a path below `/api`, and `who` has a demo token or is empty.
async fn send(client: &Client, who: &str, request: &str, body: Value) -> (u16, Value) {
    let (method, path) = request.split_once(' ').unwrap();
    let request = client
        .request(method.parse().unwrap(), &format!("/api{path}"))
        .without_csrf()
        .json(&body);
    let response = if who.is_empty() {
        request
    } else {
        request.header("authorization", &format!("Bearer demo-token-{who}"))
    }
    .await
    .unwrap();
    (response.status(), response.json().unwrap_or_default())
}

#[tokio::test]
async fn a_draft_is_read_only_by_its_author_and_admins() {
    let client = guest().await;
    for (who, sees) in [
        ("", false),
        ("sarah", false),
        ("john", true),
        ("admin", true),
    ] {
        assert_eq!(
            send(&client, who, "GET /posts/24", json!({})).await.0 == 200,
            sees,
            "{who}"
        );
        assert_eq!(
            send(&client, who, "GET /posts?filter[id]=24", json!({}))
                .await
                .1
                != json!([]),
            sees,
            "{who}"
        );
    }
    for request in [
        "GET /authors?expand=posts",
        "GET /posts?per-page=50&expand=author.posts,tags",
    ] {
        let text = send(&client, "", request, json!({})).await.1.to_string();
        assert!(
            text.contains("John Doe")
                && !["\"draft\"", "@example", "hash", "auth_key"]
                    .iter()
                    .any(|it| text.contains(it)),
            "{request}"
        );
    }
    assert_eq!(
        send(&client, "", "GET /authors?filter[email][like]=j", json!({}))
            .await
            .0,
        422
    );
}

#[tokio::test]
async fn a_token_writes_what_its_owner_may() {
    let client = guest().await;
    let post =
        || json!({ "title": "By API", "body": "Hi", "status": "published", "author_id": 52 });
    let (status, created) = send(&client, "john", "POST /posts", post()).await;
    assert_eq!(
        (
            status,
            &created["author_id"],
            outcome(client.get("/john-doe/by-api")).await
        ),
        (201, &json!(51), "200".to_owned())
    );
    for (who, request, status) in [
        ("", "POST /posts", 401),
        ("nobody", "PATCH /posts/23", 401),
        ("sarah", "PATCH /posts/23", 403),
        ("sarah", "DELETE /posts/23", 403),
        ("sarah", "PATCH /posts/24", 404),
        ("john", "PUT /posts/23", 200),
        ("admin", "DELETE /posts/23", 204),
        ("sarah", "PATCH /authors/51", 403),
        ("john", "DELETE /authors/51", 403),
        ("john", "POST /authors", 403),
        ("admin", "POST /authors", 422),
    ] {
        assert_eq!(
            send(&client, who, request, post()).await.0,
            status,
            "{who} {request}"
        );
    }
    let profile = json!({ "bio": "New", "email": "x@example.com", "password": "taken over", "new_role": "admin" });
    assert_eq!(
        send(&client, "john", "PATCH /authors/51", profile).await.1["bio"],
        "New"
    );
    assert_eq!(
        outcome(signed_in(&client, "john").await.get("/admin")).await,
        "403"
    );
}

#[tokio::test]
async fn the_document_names_the_routes_and_the_statuses_of_a_post() {
    let (status, document) = send(&guest().await, "", "GET /openapi.json", json!({})).await;
    assert_eq!(
        (status, document["paths"].as_object().unwrap().len()),
        (200, 4)
    );
    assert_eq!(
        document["components"]["schemas"]["Post"]["properties"]["status"]["enum"],
        json!(["draft", "published"])
    );
    assert_eq!(
        document["paths"]["/api/posts"]["post"]["security"],
        json!([{ "bearer": [] }])
    );
}
