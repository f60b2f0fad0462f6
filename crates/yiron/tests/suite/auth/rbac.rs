use yiron::rbac::{AuthManager, Item};

use super::*;

pub async fn fill(client: &Client) -> AuthManager {
    let manager: AuthManager = client.app().resolve().await.unwrap();
    for item in [
        Item::permission("edit").described("Ändern 🖊"),
        Item::permission("editOwn")
            .with_rule("isOwner")
            .containing(["edit"]),
        Item::role("writer").containing(["editOwn"]),
    ] {
        manager.add(item).await.unwrap();
    }
    assert!(manager.assign("writer", "ann").await.unwrap());
    manager
}

async fn on_both_stores(test: impl AsyncFn(&Client, AuthManager)) {
    for store in ["FileRbacStore", "DbRbacStore"] {
        let client = start(&format!("components.auth_manager.store = '{store}'")).await;
        client.get("/site/login?name=ann").await.unwrap();
        test(&client, fill(&client).await).await;
    }
}

#[tokio::test]
async fn thirty_checks_cost_the_queries_of_one_and_the_next_request_sees_a_change() {
    on_both_stores(async |client, manager| {
        let many: String = (0..29).map(|number| format!("&owners={number}")).collect();
        let one = database::queries(answer(client.get("/site/page?owners=ann"))).await;
        assert_eq!(
            database::queries(answer(client.get(&format!("/site/page?owners=ann{many}")))).await,
            one
        );
        assert!(one.0 == "ann edits ann" && one.1 <= 3, "{one:?}");
        assert!(manager.revoke("writer", "ann").await.unwrap());
        assert_eq!(answer(client.get("/site/page?owners=ann")).await, "ann");
    })
    .await;
}

#[tokio::test]
async fn an_item_whose_rule_is_not_registered_is_denied() {
    on_both_stores(async |client, manager| {
        manager
            .update(
                "editOwn",
                Item::permission("editOwn")
                    .with_rule("gone")
                    .containing(["edit"]),
            )
            .await
            .unwrap();
        assert_eq!(answer(client.get("/site/page?owners=ann")).await, "ann");
    })
    .await;
}

#[tokio::test]
async fn names_are_exact_and_follow_a_rename() {
    on_both_stores(async |_, manager| {
        let odd = "it's \"ünïcode\"; --";
        assert!(
            manager
                .update("writer", Item::role(odd).containing(["edit"]))
                .await
                .unwrap()
        );
        assert_eq!(
            manager.access(Some("ann")).await.unwrap().assignments(),
            [odd]
        );
        for other in ["ANN", "ann ", "ann\0"] {
            assert!(
                manager
                    .access(Some(other))
                    .await
                    .unwrap()
                    .roles()
                    .is_empty()
            );
        }
        manager.add(Item::permission("Edit")).await.unwrap();
        for name in ["edit", "", &"x".repeat(65)] {
            assert_eq!(
                manager.add(Item::role(name)).await.unwrap_err().status(),
                409
            );
        }
        assert_eq!(
            manager.assign("nothing", "ann").await.unwrap_err().status(),
            409
        );
        assert!(manager.remove(odd).await.unwrap());
        assert!(manager.user_ids(odd).await.unwrap().is_empty());
        let all = manager.hierarchy().await.unwrap();
        assert_eq!(
            all.item("edit").unwrap().description.as_deref(),
            Some("Ändern 🖊")
        );
    })
    .await;
}

#[tokio::test]
async fn changes_at_once_are_all_kept_and_make_no_loop() {
    on_both_stores(async |_, manager| {
        futures_util::future::try_join_all((10..30).map(|id| manager.assign("edit", id)))
            .await
            .unwrap();
        assert_eq!(manager.user_ids("edit").await.unwrap().len(), 20);
        manager.add(Item::role("chief")).await.unwrap();
        let (down, up) = tokio::join!(
            manager.add_child("chief", "writer"),
            manager.add_child("writer", "chief")
        );
        assert_ne!(down.is_ok(), up.is_ok());
    })
    .await;
}
