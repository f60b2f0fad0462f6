//! Renders a view and its layout.
//!
//! Tera's functions get no handle on the request, so it waits for them in a thread-local frame.
//! Rendering never yields, so the frame cannot be seen by another request.

use std::cell::RefCell;

use tera::Value;
use yiron_core::check::Origin;
use yiron_core::{Error, Result};

use super::ViewData;
use super::templates::{Layout, Template};
use crate::Context;

/// A partial that renders itself would otherwise overflow the stack.
const MAX_DEPTH: usize = 16;

pub(super) struct Frame {
    pub(super) cx: Context,
    /// What `set_view` has stored.
    pub(super) view: tera::Map,
    /// The templates being rendered, outermost first.
    open: Vec<Template>,
}

thread_local!(static FRAME: RefCell<Option<Frame>> = const { RefCell::new(None) });

pub(super) fn with_frame<R>(use_it: impl FnOnce(&mut Frame) -> R) -> Result<R> {
    FRAME
        .with_borrow_mut(|frame| frame.as_mut().map(use_it))
        .ok_or_else(|| Error::internal("no view is being rendered"))
}

pub(crate) fn page(cx: &Context, view: &str, data: ViewData, has_layout: bool) -> Result<String> {
    struct Restore(Option<Frame>);
    impl Drop for Restore {
        fn drop(&mut self) {
            FRAME.set(self.0.take());
        }
    }
    let _restore = Restore(FRAME.replace(Some(Frame {
        cx: cx.clone(),
        view: tera::Map::default(),
        open: Vec::new(),
    })));

    let endpoint = cx.endpoint();
    let controller = endpoint.as_ref().map(|endpoint| &*endpoint.controller);
    let content = render(cx, Template::view(controller, view), data.into_variables()?)?;
    let layout = match cx.state(|state| state.layout.clone()) {
        Some(name) => Layout::of(cx.module().unique_id(), name.as_deref()).0,
        None => cx.site().0.templates.layout(controller),
    };
    let Some(layout) = layout.filter(|_| has_layout) else {
        return Ok(content);
    };
    let mut variables = tera::Context::new();
    variables.insert_value("content", Value::safe_string(&content));
    variables.insert_value("view", with_frame(|frame| frame.view.clone())?.into());
    render(cx, layout, variables)
}

/// Renders a view from inside another.
pub(super) fn partial(view: &str, variables: tera::Context) -> Result<String> {
    let (cx, outer) = with_frame(|frame| {
        (
            frame.cx.clone(),
            frame
                .open
                .last()
                .cloned()
                .filter(|_| frame.open.len() < MAX_DEPTH),
        )
    })?;
    let outer =
        outer.ok_or_else(|| Error::internal(format!("views nest more than {MAX_DEPTH} deep")))?;
    render(&cx, outer.resolve(view, cx.module().unique_id()), variables)
}

fn render(cx: &Context, template: Template, mut variables: tera::Context) -> Result<String> {
    let (app, templates) = (cx.app(), &cx.site().0.templates);
    let tera = templates.tera(app, &template.module)?;
    if !tera.contains_template(&template.name)
        && let Some(mistake) = templates.missing(&template, &Origin::new("render"))
    {
        return Err(Error::internal(mistake.to_string()));
    }
    let language = cx.language();
    if language != app.language() && !variables.contains_key("app") {
        variables.insert_value("app", super::functions::app_variable(app, &language));
    }
    with_frame(|frame| frame.open.push(template.clone()))?;
    let output = tera.render(&template.name, &variables);
    with_frame(|frame| frame.open.pop())?;
    Ok(output?)
}
