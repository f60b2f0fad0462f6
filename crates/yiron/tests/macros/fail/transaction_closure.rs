use yiron::prelude::*;

async fn count(db: &Db) -> Result<()> {
    let mut attempts = 0;
    db.transaction(async |_| {
        attempts += 1;
        Ok(())
    })
    .await
}

fn main() {}
