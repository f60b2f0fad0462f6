//! The cart itself.

use std::collections::BTreeMap;

use serde::Serialize;
use yiron::prelude::*;

use crate::storage::CartStorage;

/// What a visitor has chosen. Prices are in cents.
#[derive(Component)]
#[component(lifetime = "request")]
pub struct Cart {
    storage: Arc<dyn CartStorage>,
    #[config]
    prices: BTreeMap<String, u32>,
}

/// A product, and how much of it is in the cart.
#[derive(Serialize)]
pub struct Line {
    product: String,
    amount: u32,
    pub cost: u64,
}

impl Cart {
    /// A line for every product.
    pub async fn lines(&self) -> Result<Vec<Line>> {
        let amounts = self.storage.load().await?;
        let line = |(product, price): (&String, &u32)| {
            let amount = amounts.get(product).copied().unwrap_or(0);
            Line {
                product: product.clone(),
                amount,
                cost: u64::from(amount) * u64::from(*price),
            }
        };
        Ok(self.prices.iter().map(line).collect())
    }

    /// Puts some in, or takes some out.
    pub async fn change(&self, product: &str, by: i32) -> Result<()> {
        self.prices.get(product).or_not_found()?;
        let mut amounts = self.storage.load().await?;
        let amount = amounts.entry(product.to_owned()).or_default();
        *amount = amount.saturating_add_signed(by);
        self.storage.save(amounts).await
    }
}
