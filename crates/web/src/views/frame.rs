//! Renders one template.
//!
//! Tera's functions get no handle on the request, so it waits for them in a thread-local frame.
//! Rendering never yields, so the frame cannot be seen by another request.
//!
//! Nor can a function wait. When one asks what takes a query, such as who is signed in, it gets a
//! stand-in; the questions are answered together afterwards, and the template is rendered again.
//! For a visitor without a session every answer is there at once.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, try_join_all};
use tera::{Tera, Value};
use yiron_core::check::Origin;
use yiron_core::{Error, Result};

use super::templates::Template;
use crate::Context;

/// A partial that renders itself would otherwise overflow the stack.
pub(super) const MAX_DEPTH: usize = 16;

/// Each answer can lead to further questions, but not for ever.
const MAX_PASSES: usize = 8;

pub(crate) struct Frame {
    pub(super) cx: Context,
    /// The engine of each folder, so that a debug build looks at its files once.
    engines: Vec<(String, Arc<Tera>)>,
    /// The templates being rendered, outermost first.
    open: Vec<Template>,
    answers: BTreeMap<String, Value>,
    questions: BTreeMap<String, BoxFuture<'static, Result<Value>>>,
}

thread_local!(static FRAME: RefCell<Option<Frame>> = const { RefCell::new(None) });

pub(super) fn with_frame<R>(use_it: impl FnOnce(&mut Frame) -> R) -> Result<R> {
    FRAME
        .with_borrow_mut(|frame| frame.as_mut().map(use_it))
        .ok_or_else(|| Error::internal("no view is being rendered"))
}

/// The answer to a question that a template has, or until there is one `stand_in`.
pub(crate) fn ask<F>(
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

/// The request whose view is being rendered.
pub(crate) fn context() -> Result<Context> {
    with_frame(|frame| frame.cx.clone())
}

impl Frame {
    /// Renders a template until it has no open question.
    pub(crate) async fn settle(
        &mut self,
        template: Template,
        mut variables: tera::Context,
    ) -> Result<String> {
        let registered = self.cx.state(|state| state.registered.snapshot());
        for _ in 0..MAX_PASSES {
            let output = self.enter(|cx| render(cx, template.clone(), &mut variables));
            // An error may be only a stand-in's fault.
            if self.questions.is_empty() {
                return output;
            }
            self.cx
                .state(|state| state.registered.clone_from(&registered));
            let (questions, findings): (Vec<_>, Vec<_>) =
                std::mem::take(&mut self.questions).into_iter().unzip();
            self.answers.extend(
                questions
                    .into_iter()
                    .zip(Box::pin(try_join_all(findings)).await?),
            );
        }
        Err(Error::internal(format!(
            "`{}` still has new questions after {MAX_PASSES} passes",
            template.name
        )))
    }

    pub(super) fn engine(&mut self, folder: &str) -> Result<Arc<Tera>> {
        if let Some((_, tera)) = self.engines.iter().find(|it| it.0 == folder) {
            return Ok(tera.clone());
        }
        let tera = self.cx.site().0.templates.tera(
            self.cx.site(),
            folder,
            &self.cx.theme().unwrap_or_default(),
        )?;
        self.engines.push((folder.to_owned(), tera.clone()));
        Ok(tera)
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

    pub(crate) fn new(cx: &Context) -> Self {
        let (engines, open, answers, questions) = Default::default();
        Self {
            cx: cx.clone(),
            engines,
            open,
            answers,
            questions,
        }
    }
}

/// The folder of the template that is being rendered.
pub(super) fn current_folder() -> Result<String> {
    with_frame(|frame| {
        frame
            .open
            .last()
            .map(|it| it.module.clone())
            .unwrap_or_default()
    })
}

/// Renders a view from inside another.
pub(crate) fn partial(view: &str, mut variables: tera::Context) -> Result<String> {
    render(&context()?, inner(view)?, &mut variables)
}

/// The template that the one being rendered means by `view`.
pub(super) fn inner(view: &str) -> Result<Template> {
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
    Ok(outer.resolve(view, cx.module().unique_id()))
}

fn render(cx: &Context, template: Template, variables: &mut tera::Context) -> Result<String> {
    let (app, templates) = (cx.app(), &cx.site().0.templates);
    let template = templates.locate(template).map_err(Error::internal)?;
    let tera = with_frame(|frame| frame.engine(&template.module))??;
    let language = cx
        .state(|state| state.language.clone())
        .filter(|it| it != app.language());
    if let Some(language) = language
        && !variables.contains_key("app")
    {
        variables.insert_value("app", super::functions::app_variable(app, &language));
    }
    with_frame(|frame| frame.open.push(template.clone()))?;
    let start = tracing::enabled!(target: "yiron::view", tracing::Level::DEBUG)
        .then(std::time::Instant::now);
    let output = tera.render(&template.name, variables);
    if let Some(start) = start {
        let elapsed_ms = yiron_core::__private::millis_since(start);
        tracing::debug!(target: "yiron::view", module = template.module, elapsed_ms, "{}", template.name);
    }
    with_frame(|frame| frame.open.pop())?;
    if output.is_err()
        && !tera.contains_template(&template.name)
        && let Some(mistake) = templates.missing_in(
            &cx.theme().unwrap_or_default(),
            &template,
            &Origin::new("render"),
        )
    {
        return Err(Error::internal(mistake.to_string()));
    }
    Ok(output?)
}
