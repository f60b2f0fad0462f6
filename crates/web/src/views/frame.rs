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

use compact_str::CompactString;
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
    cx: Context,
    /// The engine of each folder, so that a debug build looks at its files once.
    engines: Vec<(CompactString, Arc<Tera>)>,
    /// The templates being rendered, outermost first.
    open: Vec<Template>,
    asked: Option<Box<Asked>>,
}

#[derive(Default)]
struct Asked {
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
        let asked = frame.asked.get_or_insert_default();
        (
            frame.cx.clone(),
            asked.answers.get(&question).cloned(),
            asked.questions.contains_key(&question),
        )
    })?;
    if answer.is_some() || is_open {
        return Ok(answer.unwrap_or(stand_in));
    }
    let mut finding = find(cx).boxed();
    let answer = (&mut finding).now_or_never().transpose()?;
    with_frame(|frame| {
        let asked = frame.asked.get_or_insert_default();
        match &answer {
            Some(answer) => drop(asked.answers.insert(question, answer.clone())),
            None => drop(asked.questions.insert(question, finding)),
        }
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
        let registered = self.cx.state(|state| state.registered.clone());
        for _ in 0..MAX_PASSES {
            let output = self.enter(|cx| render(cx, template.clone(), &mut variables));
            // An error may be only a stand-in's fault.
            let Some(asked) = self.asked.as_mut().filter(|it| !it.questions.is_empty()) else {
                return output;
            };
            self.cx
                .state(|state| state.registered.clone_from(&registered));
            let (questions, findings): (Vec<_>, Vec<_>) =
                std::mem::take(&mut asked.questions).into_iter().unzip();
            asked.answers.extend(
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
        self.engines.push((folder.into(), tera.clone()));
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
        Self {
            cx: cx.clone(),
            engines: Vec::new(),
            open: Vec::new(),
            asked: None,
        }
    }
}

/// The folder of the template that is being rendered.
pub(super) fn current_folder() -> Result<String> {
    with_frame(|frame| {
        frame
            .open
            .last()
            .map(|it| it.module.to_string())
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

    let language = cx
        .state(|state| state.language.clone())
        .filter(|it| it != app.language());
    if let Some(language) = language
        && !variables.contains_key("app")
    {
        variables.insert_value("app", super::functions::app_variable(app, &language));
    }
    let tera = with_frame(|frame| {
        frame
            .engine(&template.module)
            .inspect(|_| frame.open.push(template.clone()))
    })??;
    let start = tracing::enabled!(target: "yiron::view", tracing::Level::DEBUG)
        .then(std::time::Instant::now);
    let output = tera.render(&template.name, variables);
    if let Some(start) = start {
        let elapsed_ms = yiron_core::__private::millis_since(start);
        tracing::debug!(target: "yiron::view", module = &*template.module, elapsed_ms, "{}", template.name);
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
