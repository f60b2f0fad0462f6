//! The files in `@webroot`.

use std::path::Path;

use crate::http::StatusCode;
use crate::request::Request;
use crate::response::Response;

/// The file at a decoded path. Only a name with an extension is looked for, so that pages cost no
/// disk access; hidden files are never served, but `.well-known/` is.
pub(super) fn find(root: &Path, path: &str, request: &Request) -> Option<Response> {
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
    Response::file(root.join(path)).ok().or_else(|| {
        let file = yiron_core::sources::built_in(&root.join(path))?;
        let tag = format!("\"{:016x}\"", file.hash);
        let response = match request.header_list("if-none-match").contains(&tag) {
            true => Response::default().with_status(StatusCode::NOT_MODIFIED),
            false => Response::named(path, file.content.into()),
        };
        response.with_header("etag", &tag).ok()
    })
}
