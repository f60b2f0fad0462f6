//! Hashes, signatures and encrypted data, under the secret that the release generated.

use serde::{Deserialize, Serialize};
use yiron::prelude::*;
use yiron::security::{hash_token, mask_token, unmask_token};

use crate::folder::Folder;

const TEXT: &str = "Чай at 5.30";
const KEY: &str = "a key that is long enough";
const PASSWORD: &str = "blue kettle";

#[derive(Serialize, Deserialize)]
struct Values {
    password_hash: String,
    token_hash: String,
    masked_token: String,
    signed: String,
    hashed: Vec<u8>,
    hashed_raw: Vec<u8>,
    encrypted: Vec<u8>,
    encrypted_by_key: Vec<u8>,
    encrypted_by_password: Vec<u8>,
}

async fn start() -> Result<(Application, Folder)> {
    let folder = Folder::of("security", "files");
    let app = yiron::builder()
        .vars([])
        .config(folder.config())
        .start()
        .await?;
    Ok((app, folder))
}

pub async fn write() -> Result<()> {
    let (app, folder) = start().await?;
    let security: Security = app.resolve().await?;
    let values = Values {
        password_hash: security.hash_password(PASSWORD).await?,
        token_hash: hash_token(TEXT),
        masked_token: mask_token(TEXT)?,
        signed: security.sign("reset", TEXT)?,
        hashed: security.hash_data(TEXT, KEY),
        hashed_raw: security.hash_data_raw(TEXT, KEY),
        encrypted: security.encrypt("card", TEXT)?,
        encrypted_by_key: security.encrypt_by_key(TEXT, KEY, "card")?,
        encrypted_by_password: security.encrypt_by_password(TEXT, PASSWORD).await?,
    };
    folder.save("values", values)
}

pub async fn open() -> Result<()> {
    let (app, folder) = start().await?;
    let security: Security = app.resolve().await?;
    let values: Values = folder.load("values")?;
    let bytes = Some(TEXT.as_bytes());

    assert!(
        security
            .validate_password(PASSWORD, &*values.password_hash)
            .await?
    );
    assert!(
        !security
            .validate_password("red kettle", &*values.password_hash)
            .await?
    );
    assert_eq!(hash_token(TEXT), values.token_hash);
    assert_eq!(unmask_token(&values.masked_token).as_deref(), Some(TEXT));
    assert_eq!(security.verify("reset", &values.signed)?, Some(TEXT));
    assert_eq!(security.validate_data(&values.hashed, KEY), bytes);
    assert_eq!(security.validate_data_raw(&values.hashed_raw, KEY), bytes);
    assert_eq!(
        security.decrypt("card", &values.encrypted)?.as_deref(),
        bytes
    );
    let by_key = security.decrypt_by_key(&values.encrypted_by_key, KEY, "card");
    assert_eq!(by_key.as_deref(), bytes);
    let by_password = security.decrypt_by_password(&values.encrypted_by_password, PASSWORD);
    assert_eq!(by_password.await?.as_deref(), bytes);
    Ok(())
}
