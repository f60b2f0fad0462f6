//! Recorded output: its bytes in the cache, and how it is filled in for a visitor.

use serde::Serialize;
use serde::de::DeserializeOwned;
use yiron_core::Result;
use yiron_core::cache::Vacancy;

use super::recording::{Notes, Part, leave_out};
use crate::Context;
use crate::html::Html;
use crate::http::Bytes;
use crate::views::frame::Frame;

/// In the cache, the notes and `about` are one line of JSON, and the content follows.
pub(super) struct Kept<T> {
    pub(super) notes: Notes,
    pub(super) about: T,
    pub(super) content: Bytes,
}

pub(super) async fn is_stranger(cx: &Context) -> Result<bool> {
    Ok(cx.user().is_guest().await? && cx.session_cell().with(cx, |state| state.is_blank()).await?)
}

impl<T: Serialize + DeserializeOwned> Kept<T> {
    pub(super) fn decode(bytes: Bytes) -> Option<Self> {
        let end = bytes.iter().position(|byte| *byte == b'\n')?;
        let (notes, about) = serde_json::from_slice(&bytes[..end]).ok()?;
        Some(Self {
            notes,
            about,
            content: bytes.slice(end + 1..),
        })
    }

    /// Stores it, unless it has something of this visitor in it.
    pub(super) async fn store(&self, vacancy: Vacancy) -> Result<()> {
        if self.notes.is_personal {
            tracing::debug!(target: "yiron::cache", "the output depends on this visitor, so it is not kept");
        } else {
            vacancy
                .fill(
                    [
                        &serde_json::to_vec(&(&self.notes, &self.about))?[..],
                        b"\n",
                        &self.content,
                    ]
                    .concat(),
                )
                .await;
        }
        Ok(())
    }

    /// Whether this visitor would have got the same.
    pub(super) async fn suits(&self, cx: &Context) -> Result<bool> {
        let has_cookie = self
            .notes
            .cookies
            .iter()
            .any(|name| cx.request().unsigned_cookie(name).is_some());
        Ok(!has_cookie && (!self.notes.is_for_strangers || Box::pin(is_stranger(cx)).await?))
    }

    /// The content for this visitor, with what it has registered back in place.
    pub(super) async fn replay(&self, cx: &Context) -> Result<Bytes> {
        let Notes {
            entries,
            bundles,
            parts,
            is_incomplete,
            ..
        } = &self.notes;
        for (place, markup) in entries {
            cx.view().add((
                place.clone(),
                Html::raw(Box::pin(self.notes.fill(cx, markup)).await?),
            ));
        }
        bundles
            .iter()
            .for_each(|name| cx.view().register_bundle(name));
        let Some(text) = (!parts.is_empty())
            .then(|| str::from_utf8(&self.content).ok())
            .flatten()
        else {
            return Ok(self.content.clone());
        };
        let text = Box::pin(self.notes.fill(cx, text)).await?;
        Ok(if *is_incomplete {
            cx.view().complete(text)?
        } else {
            text
        }
        .into())
    }
}

impl Notes {
    /// `text` with this visitor's parts in place of their marks.
    pub(super) async fn fill(&self, cx: &Context, text: &str) -> Result<String> {
        let (mut pieces, mut filled) = (
            text.split(self.marker.as_str()),
            String::with_capacity(text.len() + 256),
        );
        while let Some(plain) = pieces.next() {
            filled.push_str(plain);
            let Some(part) = pieces
                .next()
                .and_then(|number| self.parts.get(number.parse::<usize>().ok()?))
            else {
                continue;
            };
            filled += &match (leave_out(|| part.clone()), part) {
                (Some(mark), _) => mark,
                (None, Part::CsrfToken) => cx.csrf_token()?,
                (None, Part::View(template, variables)) => {
                    let variables = tera::Context::from_serialize(variables)?;
                    Box::pin(async { Frame::new(cx).settle(template.clone(), variables).await })
                        .await?
                }
            };
        }
        Ok(filled)
    }
}
