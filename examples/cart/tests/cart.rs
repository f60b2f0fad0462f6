//! The cart, as its visitors see it.

use yiron::test::Client;

async fn total(visitor: &Client) -> String {
    let page = visitor.get("/").await.unwrap().text().into_owned();
    page.split("Total: ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .to_owned()
}

#[tokio::test]
async fn two_visitors_never_see_each_others_cart() {
    let ann = Client::start(cart::app()).await.unwrap();
    let bob = ann.new_visitor();
    for _ in 0..10 {
        let (tea, mug) = (
            ann.post("/cart/change?product=tea&by=2"),
            bob.post("/cart/change?product=mug&by=1"),
        );
        tokio::try_join!(tea.into_future(), mug.into_future()).unwrap();
    }
    ann.post("/cart/change?product=mug&by=-1").await.unwrap();
    assert_eq!(
        ann.post("/cart/change?product=gold&by=1")
            .await
            .unwrap()
            .status(),
        404
    );
    assert_eq!(
        [
            total(&ann).await,
            total(&bob).await,
            total(&ann.new_visitor()).await
        ],
        ["9000", "12000", "0"]
    );
}

#[test]
fn a_cart_that_all_would_share_is_refused_at_boot() {
    let shared = cart::app().toml("container.definitions.Cart.lifetime = 'singleton'");
    let report = shared.build().unwrap_err().to_string();
    assert!(
        report.contains("singleton") && report.contains("`Cart`"),
        "{report}"
    );
}
