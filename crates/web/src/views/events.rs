//! The events of rendering, on the component `view`.
//!
//! A template cannot wait for a handler, so those that it renders itself trigger none.

use super::ViewData;
use crate::Context;
use crate::html::Html;

/// A view or a layout is about to be rendered. Cancelling the event makes it empty.
#[non_exhaustive]
pub struct BeforeRender {
    /// The request.
    pub cx: Context,
    /// The template, such as `post/view.html`.
    pub template: String,
    /// Its variables.
    pub data: ViewData,
}

/// A view or a layout has been rendered.
#[non_exhaustive]
pub struct AfterRender {
    /// The request.
    pub cx: Context,
    /// The template.
    pub template: String,
    /// The result.
    pub output: Html,
}

/// A page is about to be rendered: before its view.
#[non_exhaustive]
pub struct BeginPage {
    /// The request.
    pub cx: Context,
}

/// A page is complete but for what has been registered, to which a handler can still add.
#[non_exhaustive]
pub struct EndPage {
    /// The request.
    pub cx: Context,
    /// The page.
    pub output: Html,
}
