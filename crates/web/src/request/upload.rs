//! Multipart forms. Files go to disk as they arrive.

use std::cell::Cell;
use std::rc::Rc;

use actix_multipart::{Field, Multipart};
use actix_web::dev::Payload;
use actix_web::error::PayloadError;
use futures_util::StreamExt;
use tokio::io::AsyncWriteExt;
use yiron_core::Result;
use yiron_core::model::UploadedFile;

use super::body::{Body, unreadable};
use super::nested::{Nested, not_utf8};
use super::settings::RequestSettings;
use crate::http::HeaderMap;

pub(super) async fn read(
    headers: &HeaderMap,
    payload: Payload,
    declared: usize,
    settings: &RequestSettings,
) -> Result<Body> {
    let limits = settings.limits;
    let most = limits
        .max_upload_size
        .0
        .saturating_add(limits.max_body_size.0);
    if declared > most {
        return Err(limits.upload_too_large());
    }
    // Bounds the parts' headers and boundaries too, which no field counts.
    let received = Rc::new(Cell::new(0_usize));
    let counter = received.clone();
    let payload = payload.map(move |chunk| {
        counter.set(
            counter
                .get()
                .saturating_add(chunk.as_ref().map_or(0, |chunk| chunk.len())),
        );
        if counter.get() > most {
            Err(PayloadError::Overflow)
        } else {
            chunk
        }
    });
    let result = parts(Multipart::new(headers, payload), settings).await;
    if received.get() > most {
        Err(limits.upload_too_large())
    } else {
        result
    }
}

async fn parts(mut parts: Multipart, settings: &RequestSettings) -> Result<Body> {
    let limits = settings.limits;
    let (mut values, mut files) = (Nested::new(limits), Vec::new());
    let (mut text_size, mut upload_size) = (0, 0);
    while let Some(part) = parts.next().await {
        let mut part = part.map_err(unreadable)?;
        let field = part.name().unwrap_or_default().to_owned();
        match part
            .content_disposition()
            .and_then(|it| it.get_filename())
            .map(str::to_owned)
        {
            // What a browser sends for a file input that was left empty.
            Some(name) if name.is_empty() => {}
            Some(_) if files.len() == limits.max_files => return Err(limits.too_many_files()),
            Some(name) => {
                files.push(store(&mut part, field, &name, &mut upload_size, settings).await?)
            }
            None => {
                let mut bytes = Vec::new();
                while let Some(chunk) = part.next().await {
                    bytes.extend_from_slice(&chunk.map_err(unreadable)?);
                    if text_size + bytes.len() > limits.max_body_size.0 {
                        return Err(limits.body_too_large());
                    }
                }
                text_size += bytes.len();
                values.insert(&field, String::from_utf8(bytes).map_err(|_| not_utf8())?)?;
            }
        }
    }
    Ok(Body {
        posted: values.into_posted(files),
        ..Body::default()
    })
}

async fn store(
    part: &mut Field,
    field: String,
    name: &str,
    total: &mut usize,
    settings: &RequestSettings,
) -> Result<UploadedFile> {
    tokio::fs::create_dir_all(&settings.upload_path).await?;
    let (file, path) = tempfile::NamedTempFile::new_in(&settings.upload_path)?.into_parts();
    let (mut file, mut size) = (tokio::fs::File::from_std(file), 0);
    while let Some(chunk) = part.next().await {
        let chunk = chunk.map_err(unreadable)?;
        *total += chunk.len();
        if *total > settings.limits.max_upload_size.0 {
            return Err(settings.limits.upload_too_large());
        }
        file.write_all(&chunk).await?;
        size += chunk.len() as u64;
    }
    file.flush().await?;
    let content_type = part.content_type().map(ToString::to_string);
    Ok(UploadedFile::new(field, name, content_type, size, path))
}
