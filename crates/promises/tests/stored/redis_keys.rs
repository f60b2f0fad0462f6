//! Moves an application's keys between Redis and a file, whatever they hold.

use std::collections::BTreeMap;

use yiron::prelude::*;
use yiron::redis::Redis;

use crate::folder::Folder;

async fn keys(server: &Redis) -> Result<Vec<String>> {
    let mut connection = server.connection()?;
    Ok(redis::cmd("KEYS")
        .arg(server.key("*"))
        .query_async(&mut connection)
        .await?)
}

pub async fn save(app: &Application, folder: &Folder) -> Result<()> {
    let server: Redis = app.resolve().await?;
    let mut connection = server.connection()?;
    let mut dumps = BTreeMap::new();
    for key in keys(&server).await? {
        let dump: Vec<u8> = redis::cmd("DUMP")
            .arg(&key)
            .query_async(&mut connection)
            .await?;
        dumps.insert(key[server.key("").len()..].to_owned(), dump);
    }
    folder.save("keys", dumps)?;
    remove(app).await
}

pub async fn restore(app: &Application, folder: &Folder) -> Result<()> {
    let server: Redis = app.resolve().await?;
    let mut connection = server.connection()?;
    for (key, dump) in folder.load::<BTreeMap<String, Vec<u8>>>("keys")? {
        // An hour, so that a failed run does not leave them for good.
        let mut restore = redis::cmd("RESTORE");
        restore
            .arg(server.key(&key))
            .arg(3_600_000)
            .arg(dump)
            .arg("REPLACE");
        restore.exec_async(&mut connection).await?;
    }
    Ok(())
}

pub async fn remove(app: &Application) -> Result<()> {
    let server: Redis = app.resolve().await?;
    let mut connection = server.connection()?;
    Ok(redis::cmd("DEL")
        .arg(keys(&server).await?)
        .exec_async(&mut connection)
        .await?)
}
