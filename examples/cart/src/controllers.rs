//! The shop's one page.

use yiron::prelude::*;

use crate::cart::Cart;

#[derive(Component)]
pub struct CartController {
    cart: Arc<Cart>,
}

#[controller(layout = false)]
impl CartController {
    fn behaviors() -> Behaviors {
        behaviors![VerbFilter::post(["change"])]
    }

    #[action]
    async fn index(&self, cx: &Context) -> Result<Response> {
        let lines = self.cart.lines().await?;
        let total: u64 = lines.iter().map(|line| line.cost).sum();
        cx.render("index", context! { lines, total }).await
    }

    #[action]
    async fn change(&self, cx: &Context, product: String, by: i32) -> Result<Response> {
        self.cart.change(&product, by).await?;
        cx.redirect(route!("index"))
    }
}
