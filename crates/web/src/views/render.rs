//! Renders a view and its layout.
//!
//! Tera's functions get no handle on the request, so it waits for them in a thread-local frame.
//! Rendering never yields, so the frame cannot be seen by another request.
//!
//! Nor can a function wait. When one asks what takes a query, such as who is signed in, it gets a
//! stand-in; the questions are answered together afterwards, and the template is rendered again.
//! For a visitor without a session every answer is there at once.

use std::cell::RefCell;
use std::collections::HashMap;

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, try_join_all};
use tera::Value;
use yiron_core::check::Origin;
use yiron_core::{Error, Result};

use super::ViewData;
use super::templates::{Layout, Template};
use crate::Context;

/// A partial that renders itself would otherwise overflow the stack.
const MAX_DEPTH: usize = 16;

/// Each answer can lead to further questions, but not for ever.
const MAX_PASSES: usize = 8;

pub(super) struct Frame {
    pub(super) cx: Context,
    /// What `set_view` has stored.
    pub(super) view: tera::Map,
    /// The templates being rendered, outermost first.
    open: Vec<Template>,
    answers: HashMap<String, Value>,
    questions: HashMap<String, BoxFuture<'static, Result<Value>>>,
}

thread_local!(static FRAME: RefCell<Option<Frame>> = const { RefCell::new(None) });

pub(super) fn with_frame<R>(use_it: impl FnOnce(&mut Frame) -> R) -> Result<R> {
    FRAME
        .with_borrow_mut(|frame| frame.as_mut().map(use_it))
        .ok_or_else(|| Error::internal("no view is being rendered"))
}

/// The answer to a question that a template has, or until there is one `stand_in`.
pub(super) fn ask<F>(
    question: String,
    stand_in: Value,
    find: impl FnOnce(Context) -> F,
) -> Result<Value>
where
    F: Future<Output = Result<Value>> + Send + 'static,
{
    let (cx, answer, is_open) = with_frame(|frame| {
        (
            frame.cx.clone(),
            frame.answers.get(&question).cloned(),
            frame.questions.contains_key(&question),
        )
    })?;
    if answer.is_some() || is_open {
        return Ok(answer.unwrap_or(stand_in));
    }
    let mut finding = find(cx).boxed();
    let answer = (&mut finding).now_or_never().transpose()?;
    with_frame(|frame| match &answer {
        Some(answer) => drop(frame.answers.insert(question, answer.clone())),
        None => drop(frame.questions.insert(question, finding)),
    })?;
    Ok(answer.unwrap_or(stand_in))
}

pub(crate) async fn page(
    cx: &Context,
    view: &str,
    data: ViewData,
    has_layout: bool,
) -> Result<String> {
    let (mut frame, endpoint) = (Frame::new(cx), cx.endpoint());
    let controller = endpoint.as_ref().map(|endpoint| &*endpoint.controller);
    let content = frame
        .settle(Template::view(controller, view), data.into_variables()?)
        .await?;
    let layout = match cx.state(|state| state.layout.clone()) {
        Some(name) => Layout::of(cx.module().unique_id(), name.as_deref()).0,
        None => cx.site().0.templates.layout(controller),
    };
    let Some(layout) = layout.filter(|_| has_layout) else {
        return Ok(content);
    };
    let mut variables = tera::Context::new();
    variables.insert_value("content", Value::safe_string(&content));
    variables.insert_value("view", frame.view.clone().into());
    frame.settle(layout, variables).await
}

impl Frame {
    /// Renders a template until it has no open question.
    async fn settle(&mut self, template: Template, mut variables: tera::Context) -> Result<String> {
        let view = self.view.clone();
        for _ in 0..MAX_PASSES {
            let output = self.enter(|cx| render(cx, template.clone(), &mut variables));
            // An error may be only a stand-in's fault.
            if self.questions.is_empty() {
                return output;
            }
            let (questions, findings): (Vec<_>, Vec<_>) = self.questions.drain().unzip();
            self.answers
                .extend(questions.into_iter().zip(try_join_all(findings).await?));
            self.view.clone_from(&view);
        }
        Err(Error::internal(format!(
            "`{}` still has new questions after {MAX_PASSES} passes",
            template.name
        )))
    }

    /// Lends itself to the thread while `work` runs, and takes itself back even after a panic.
    fn enter<T>(&mut self, work: impl FnOnce(&Context) -> T) -> T {
        struct Lent<'f>(&'f mut Frame, Option<Frame>);
        impl Drop for Lent<'_> {
            fn drop(&mut self) {
                if let Some(frame) = FRAME.replace(self.1.take()) {
                    *self.0 = frame;
                }
            }
        }
        let empty = Self::new(&self.cx);
        let outer = FRAME.replace(Some(std::mem::replace(self, empty)));
        let lent = Lent(self, outer);
        work(&lent.0.cx)
    }

    fn new(cx: &Context) -> Self {
        let (view, open, answers, questions) = Default::default();
        Self {
            cx: cx.clone(),
            view,
            open,
            answers,
            questions,
        }
    }
}

/// Renders a view from inside another.
pub(super) fn partial(view: &str, mut variables: tera::Context) -> Result<String> {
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
    render(
        &cx,
        outer.resolve(view, cx.module().unique_id()),
        &mut variables,
    )
}

fn render(cx: &Context, template: Template, variables: &mut tera::Context) -> Result<String> {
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
    let output = tera.render(&template.name, variables);
    with_frame(|frame| frame.open.pop())?;
    Ok(output?)
}
