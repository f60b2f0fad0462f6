//! `file` and `image`.

mod binary;
mod content;
mod dimensions;
mod media_types;
mod text;

use async_trait::async_trait;

use self::content::Content;
use super::{BrowserField, BrowserRule, Check, Validator};
use crate::Result;
use crate::model::{UploadedFile, ValidationError};

/// The value must be uploaded: the attribute is an `Option<UploadedFile>` or a `Vec` of them.
///
/// What a file contains has to agree with its extension. What the visitor claims is never asked.
pub fn file() -> FileValidator {
    FileValidator(Limits {
        extensions: Vec::new(),
        mime_types: Vec::new(),
        size: (0, u64::MAX),
        count: (0, usize::MAX),
    })
}

/// Like [`file()`], for a PNG, JPEG, GIF or WebP image. SVG is left out, since it can hold scripts.
pub fn image() -> ImageValidator {
    let limits = file().extensions(["png", "jpg", "jpeg", "gif", "webp"]).0;
    ImageValidator(limits, [(0, usize::MAX); 2])
}

/// Made by [`file()`].
#[must_use]
pub struct FileValidator(Limits);

/// Made by [`image`].
#[must_use]
pub struct ImageValidator(Limits, [(usize, usize); 2]);

struct Limits {
    extensions: Vec<String>,
    mime_types: Vec<String>,
    size: (u64, u64),
    count: (usize, usize),
}

fn lower(items: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    items
        .into_iter()
        .map(|item| item.as_ref().trim_start_matches('.').to_lowercase())
        .collect()
}

macro_rules! limits {
    ($($validator:ident)*) => {$(
        impl $validator {
            /// The extensions that will do, such as `pdf` and `tar.gz`.
            pub fn extensions(mut self, all: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
                self.0.extensions = lower(all);
                self
            }

            /// The media types that the content may have, such as `image/*`. A wildcard does not
            /// let in SVG, which can hold scripts: name `image/svg+xml` for that.
            pub fn mime_types(mut self, all: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
                self.0.mime_types = lower(all);
                self
            }

            /// The fewest bytes of each file.
            pub fn min_size(mut self, bytes: u64) -> Self {
                self.0.size.0 = bytes;
                self
            }

            /// The most bytes of each file.
            pub fn max_size(mut self, bytes: u64) -> Self {
                self.0.size.1 = bytes;
                self
            }

            /// The fewest files, if there are any.
            pub fn min_files(mut self, count: usize) -> Self {
                self.0.count.0 = count;
                self
            }

            /// The most files.
            pub fn max_files(mut self, count: usize) -> Self {
                self.0.count.1 = count;
                self
            }
        }
    )*};
}

limits!(FileValidator ImageValidator);

fn size_text(bytes: u64) -> String {
    crate::i18n::Translator::current()
        .formatter()
        .short_size(bytes, None)
        .unwrap_or_else(|_| bytes.to_string())
}

impl Limits {
    /// Reports the first fault of each file, and gives back those without one.
    async fn sound<'c>(&self, check: &Check<'c>) -> Result<Vec<&'c UploadedFile>> {
        let (files, (min, max)) = (check.files(), self.count);
        if files.is_empty() || check.is_rejected() {
            check.fail("{attribute} must be an uploaded file.");
        } else if files.len() < min || files.len() > max {
            check.fail(self.error(if files.len() < min {
                "too_few"
            } else {
                "too_many"
            }));
        }
        let mut sound = Vec::new();
        for file in files {
            match self.fault(file, &Content::of(file).await?) {
                Some(error) => check.fail(error.with("file", file.name())),
                None => sound.push(file),
            }
        }
        Ok(sound)
    }

    fn fault(&self, file: &UploadedFile, content: &Content) -> Option<ValidationError> {
        let name = file.name().to_lowercase();
        let has_extension = |extension: &String| name.ends_with(&format!(".{extension}"));
        let faults = [
            ("too_big", file.size() > self.size.1),
            ("too_small", file.size() < self.size.0),
            (
                "wrong_extension",
                !self.extensions.is_empty() && !self.extensions.iter().any(has_extension),
            ),
            ("wrong_content", !content.fits_its_name()),
            (
                "wrong_mime_type",
                !self.mime_types.is_empty()
                    && !self.mime_types.iter().any(|it| content.has_type(it)),
            ),
        ];
        faults
            .into_iter()
            .find(|(_, is_so)| *is_so)
            .map(|(code, _)| self.error(code))
    }

    fn error(&self, code: &'static str) -> ValidationError {
        let (message, limit): (_, serde_json::Value) = match code {
            "too_few" => (
                "{attribute} needs at least {limit, plural, one{# file} other{# files}}.",
                self.count.0.into(),
            ),
            "too_many" => (
                "{attribute} can have at most {limit, plural, one{# file} other{# files}}.",
                self.count.1.into(),
            ),
            "too_big" => (
                "“{file}” is larger than {limit}.",
                size_text(self.size.1).into(),
            ),
            "too_small" => (
                "“{file}” is smaller than {limit}.",
                size_text(self.size.0).into(),
            ),
            "wrong_extension" => (
                "“{file}” must have one of these extensions: {limit}.",
                self.extensions.join(", ").into(),
            ),
            "wrong_mime_type" => (
                "“{file}” must be of one of these types: {limit}.",
                self.mime_types.join(", ").into(),
            ),
            _ => ("“{file}” is not what its name says.", "".into()),
        };
        ValidationError::new(code, message).with("limit", limit)
    }

    /// What a file contains is left to the server.
    fn in_browser(&self) -> BrowserRule {
        let limits = [
            ("too_few", self.count.0 as u64, self.count.0 > 0),
            ("too_many", self.count.1 as u64, self.count.1 < usize::MAX),
            ("too_small", self.size.0, self.size.0 > 0),
            ("too_big", self.size.1, self.size.1 < u64::MAX),
        ];
        let rule = BrowserRule::new("file")
            .option("extensions", &self.extensions)
            .error(self.error("wrong_extension"));
        let limits = limits.into_iter().filter(|(.., is_set)| *is_set);
        limits.fold(rule, |rule, (code, limit, _)| {
            rule.option(code, limit).error(self.error(code))
        })
    }
}

#[async_trait]
impl Validator for FileValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        self.0.sound(check).await.map(drop)
    }

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        Some(self.0.in_browser())
    }
}

impl ImageValidator {
    /// The least width and height, in pixels, once the image is turned as its EXIF data says.
    pub fn min_dimensions(mut self, width: usize, height: usize) -> Self {
        (self.1[0].0, self.1[1].0) = (width, height);
        self
    }

    /// The greatest width and height, in pixels, once the image is turned as its EXIF data says.
    pub fn max_dimensions(mut self, width: usize, height: usize) -> Self {
        (self.1[0].1, self.1[1].1) = (width, height);
        self
    }

    fn fault(&self, size: Option<imagesize::ImageSize>) -> Option<ValidationError> {
        let Some(imagesize::ImageSize { width, height }) = size else {
            return Some(ValidationError::new(
                "not_image",
                "“{file}” is not an image.",
            ));
        };
        let [widths, heights] = self.1;
        let (code, message, limit) = if width < widths.0 {
            (
                "under_width",
                "“{file}” must be at least {limit} pixels wide.",
                widths.0,
            )
        } else if height < heights.0 {
            (
                "under_height",
                "“{file}” must be at least {limit} pixels high.",
                heights.0,
            )
        } else if width > widths.1 {
            (
                "over_width",
                "“{file}” can be at most {limit} pixels wide.",
                widths.1,
            )
        } else if height > heights.1 {
            (
                "over_height",
                "“{file}” can be at most {limit} pixels high.",
                heights.1,
            )
        } else {
            return None;
        };
        Some(ValidationError::new(code, message).with("limit", limit))
    }
}

#[async_trait]
impl Validator for ImageValidator {
    async fn validate(&self, check: &Check<'_>) -> Result<()> {
        for file in self.0.sound(check).await? {
            let path = file.path().to_owned();
            let size = tokio::task::spawn_blocking(move || dimensions::as_shown(&path)).await;
            if let Some(error) = self.fault(size.ok().flatten()) {
                check.fail(error.with("file", file.name()));
            }
        }
        Ok(())
    }

    fn in_browser(&self, _: &BrowserField) -> Option<BrowserRule> {
        Some(self.0.in_browser())
    }
}
