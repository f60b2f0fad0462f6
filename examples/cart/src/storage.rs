//! Where a cart is kept.

use std::collections::BTreeMap;

use yiron::prelude::*;

/// How many there are of each product.
pub type Amounts = BTreeMap<String, u32>;

/// Keeps one visitor's cart.
#[async_trait]
pub trait CartStorage: Send + Sync {
    async fn load(&self) -> Result<Amounts>;
    async fn save(&self, amounts: Amounts) -> Result<()>;
}

/// Keeps it in the session.
#[derive(Component)]
#[component(implements(CartStorage), lifetime = "request")]
pub struct SessionStorage {
    session: Session,
    #[config]
    key: String,
}

#[async_trait]
impl CartStorage for SessionStorage {
    async fn load(&self) -> Result<Amounts> {
        Ok(self.session.get(&self.key).await?.unwrap_or_default())
    }

    async fn save(&self, amounts: Amounts) -> Result<()> {
        self.session.set(&self.key, amounts).await
    }
}
