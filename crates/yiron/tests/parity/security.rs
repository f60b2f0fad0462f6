//! `security`.

use base64::prelude::*;
use yiron::security::{Security, hkdf, pbkdf2, unmask_token};
use yiron::{Value, json};

use crate::runner::{Failure, compare, run_async};
use crate::site::{snake_keys, text};

pub fn bytes(value: &Value) -> Result<Vec<u8>, Failure> {
    if let Some(hex) = value["hex"].as_str() {
        return (0..hex.len())
            .step_by(2)
            .map(|at| Ok(u8::from_str_radix(&hex[at..at + 2], 16)?))
            .collect();
    }
    Ok(match value["base64"].as_str() {
        Some(text) => BASE64_STANDARD.decode(text)?,
        None => value.as_str().unwrap_or_default().into(),
    })
}

#[test]
fn security() {
    run_async("security", async |_, case| {
        let config = json!({ "components": { "security": snake_keys(&case["options"]) } });
        let security: Security = yiron::builder()
            .vars([])
            .config(config)
            .build()?
            .resolve()
            .await?;
        let (get, is_raw) = (|key: &str| bytes(&case[key]), case["rawHash"] == true);
        let (data, key, expect) = (get("data")?, get("key")?, &case["expect"]);
        let (algorithm, number) = (
            || serde_json::from_value(case["algo"].clone()),
            |key: &str| case[key].as_u64().unwrap_or(0),
        );
        let length = number("length").try_into()?;
        let result = match text(case, "op")? {
            "validatePassword" => {
                let verdict = security
                    .validate_password(text(case, "password")?, text(case, "hash")?)
                    .await;
                return compare(
                    &verdict.map_or(json!({ "error": "invalidArgument" }), Value::from),
                    expect,
                );
            }
            "hashData" if is_raw => Some(security.hash_data_raw(data, key)),
            "hashData" => Some(security.hash_data(data, key)),
            "validateData" if is_raw => security.validate_data_raw(&data, key).map(Vec::from),
            "validateData" => security.validate_data(&data, key).map(Vec::from),
            "hkdf" => Some(hkdf(
                algorithm()?,
                &get("inputKey")?,
                &get("salt")?,
                &get("info")?,
                length,
            )?),
            "pbkdf2" => Some(pbkdf2(
                algorithm()?,
                &get("password")?,
                &get("salt")?,
                number("iterations").try_into()?,
                length,
            )?),
            "decryptByKey" => {
                security.decrypt_by_key(&data, key, case["info"].as_str().unwrap_or_default())
            }
            "decryptByPassword" => {
                security
                    .decrypt_by_password(&data, text(case, "password")?)
                    .await?
            }
            "unmaskToken" => Some(
                unmask_token(text(case, "maskedToken")?)
                    .unwrap_or_default()
                    .into(),
            ),
            other => return Err(format!("there is no operation {other}").into()),
        };
        compare(
            &json!(result),
            &json!((!expect.is_null()).then_some(bytes(expect)?)),
        )
    });
}
