//! The files in `@webroot`.

use std::path::Path;

use crate::response::Response;

/// The file at a decoded path. Only a name with an extension is looked for, so that pages cost no
/// disk access; hidden files are never served, but `.well-known/` is.
pub(super) fn find(root: &Path, path: &str) -> Option<Response> {
    let inside = path.strip_prefix(".well-known/");
    let is_plain = |segment: &str| {
        !segment.is_empty() && !segment.starts_with('.') && !segment.contains(['\\', ':', '\0'])
    };
    let has_extension = path
        .rsplit('/')
        .next()
        .is_some_and(|name| name.contains('.'));
    if (inside.is_none() && !has_extension) || !inside.unwrap_or(path).split('/').all(is_plain) {
        return None;
    }
    Response::file(root.join(path)).ok()
}
