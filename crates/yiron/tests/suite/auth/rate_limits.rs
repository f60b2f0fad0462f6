use yiron::rate_limit::RateLimitStore;

use super::*;

async fn on_every_store(filter: &str, test: impl AsyncFn(&Client)) {
    for store in ["Memory"].into_iter().chain(redis_url().map(|_| "Redis")) {
        let config = format!(
            "components.rate_limit_store = '{store}RateLimitStore'\nas.limit = {{ class = 'RateLimiter', {filter} }}"
        );
        test(&*start(&config).await).await;
    }
}

#[tokio::test]
async fn of_many_requests_at_once_just_the_limit_pass() {
    on_every_store("limit = 7, window = 7000", async |client| {
        let answers =
            futures_util::future::join_all((0..40).map(|_| answer(client.get("/")))).await;
        assert_eq!(answers.iter().filter(|it| *it == "home").count(), 7);
        let refused = client.get("/").await.unwrap();
        assert_eq!(
            (refused.status(), refused.header("x-rate-limit-remaining")),
            (429, Some("0"))
        );
        assert!((1..=1000).contains(&refused.header("retry-after").unwrap().parse().unwrap()));
    })
    .await;
}

#[tokio::test]
async fn users_addresses_actions_and_methods_count_apart() {
    on_every_store(
        "limit = 1, window = 3600, verbs = ['POST']",
        async |client| {
            let from =
                async |address: &str| answer(client.post("/").peer(address.parse().unwrap())).await;
            for (address, expected) in [
                ("192.0.2.1", "home"),
                ("192.0.2.1", "429"),
                ("192.0.2.2", "home"),
                ("2001:db8::1", "home"),
                ("2001:db8::2", "429"),
            ] {
                assert_eq!(from(address).await, expected, "{address}");
            }
            assert_eq!(
                answer(client.post("/site/hook").peer([192, 0, 2, 1].into())).await,
                ""
            );
            client
                .get("/site/login?name=ann")
                .peer([192, 0, 2, 1].into())
                .await
                .unwrap();
            assert_eq!(
                [from("192.0.2.1").await, from("192.0.2.3").await],
                ["home", "429"]
            );
        },
    )
    .await;
}

#[tokio::test]
async fn a_client_that_polls_faster_than_the_limit_recovers() {
    on_every_store("limit = 1, window = 1", async |client| {
        let store = client
            .app()
            .get::<dyn RateLimitStore>("rate_limit_store")
            .await
            .unwrap();
        let (cost, mut passed) = (Duration::from_millis(30), 0);
        for _ in 0..12 {
            passed += u8::from(store.spend("key", cost, 2 * cost).await.unwrap() <= cost);
            sleep(Duration::from_millis(20)).await;
        }
        assert!(passed >= 8, "{passed}");
        // Refused requests cost nothing, or these would put off the next one that passes for good.
        let mut answers = vec![answer(client.get("/")).await];
        while answers.len() == 1 || answers[answers.len() - 1] != "home" {
            sleep(Duration::from_millis(300)).await;
            answers.push(answer(client.get("/")).await);
            assert!(answers.len() < 8, "{answers:?}");
        }
    })
    .await;
}
