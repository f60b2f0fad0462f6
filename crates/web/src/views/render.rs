//! Renders a view, the layouts around it, and what they have registered.

use yiron_core::{Error, Result};

use super::frame::{Frame, MAX_DEPTH};
use super::templates::{Layout, Template};
use super::{AfterRender, BeforeRender, BeginPage, EndPage, ViewData, ViewName};
use crate::Context;
use crate::context::State;
use crate::html::Html;
use crate::response::Response;

#[derive(Clone, Copy, PartialEq)]
enum Extent {
    View,
    WithAssets,
    WithLayout,
}

impl Context {
    /// Renders a view inside the layout. `view` is in the controller's folder, `/post/view` in its
    /// module's, `//post/view` in the application's, and `@app/parts/view` at that alias.
    pub fn render(
        &self,
        view: impl Into<ViewName>,
        data: ViewData,
    ) -> impl Future<Output = Result<Response>> {
        page(self, view.into(), data, Extent::WithLayout)
    }

    /// Renders a view without the layout, and without what it registers.
    pub fn render_partial(
        &self,
        view: impl Into<ViewName>,
        data: ViewData,
    ) -> impl Future<Output = Result<Response>> {
        page(self, view.into(), data, Extent::View)
    }

    /// Renders a view without the layout, with the styles and scripts that it registers around it.
    pub fn render_ajax(
        &self,
        view: impl Into<ViewName>,
        data: ViewData,
    ) -> impl Future<Output = Result<Response>> {
        page(self, view.into(), data, Extent::WithAssets)
    }

    /// Chooses the layout for this request.
    pub fn set_layout(&self, layout: impl Into<ViewName>) {
        let name = layout.into().text.into_owned();
        self.state(|state| state.layout = Some(Some(name)));
    }

    /// Leaves the layout out for this request.
    pub fn remove_layout(&self) {
        self.state(|state| state.layout = Some(None));
    }

    /// The theme of this request.
    pub fn theme(&self) -> Option<String> {
        self.state(|state| self.theme_in(state).map(str::to_owned))
    }

    pub(crate) fn theme_in<'a>(&'a self, state: &'a State) -> Option<&'a str> {
        let default = || Some(self.site().0.templates.default_theme()).filter(|it| !it.is_empty());
        state.theme.as_ref().map_or_else(default, Option::as_deref)
    }

    /// Chooses one of `view.themes` for this request, or none. Any other name is a 400.
    pub fn set_theme(&self, theme: Option<&str>) -> Result<()> {
        if theme.is_some_and(|name| !self.site().0.templates.has_theme(name)) {
            return Err(Error::bad_request("There is no such theme."));
        }
        self.state(|state| state.theme = Some(theme.map(str::to_owned)));
        Ok(())
    }
}

async fn page(cx: &Context, view: ViewName, data: ViewData, extent: Extent) -> Result<Response> {
    let (mut frame, endpoint, site) = (Frame::new(cx), cx.endpoint(), &cx.site().0);
    let (controller, events) = (
        endpoint.as_ref().map(|it| &*it.controller),
        site.view.events(),
    );
    let template = Template::view(controller, &view.text);
    if view.is_requested {
        let found = site
            .templates
            .locate(template.clone())
            .map_err(Error::internal)?;
        frame
            .engine(&found.module)?
            .contains_template(&found.name)
            .then_some(())
            .ok_or_else(Error::not_found)?;
    }
    if extent != Extent::View && events.has_handlers::<BeginPage>() {
        Box::pin(events.trigger(BeginPage { cx: cx.clone() })).await?;
    }
    cx.state(|state| (state.registered.is_in_layout, state.registered.next_layout) = (false, None));
    let is_xml = template.name.ends_with(".xml");
    let mut output = with_events(cx, &mut frame, template, data).await?;
    if extent == Extent::View {
        return Ok(response(cx, output.into(), is_xml));
    }
    // The layout that the last template chose, or for a view the usual one.
    let next = |is_usual_taken: bool| {
        cx.state(|state| {
            let usual = || match &state.layout {
                Some(name) => Layout::of(
                    controller.map_or("", |it| it.module().unique_id()),
                    name.as_deref(),
                ),
                None => Layout(site.templates.layout(controller)),
            };
            let layout = state
                .registered
                .next_layout
                .take()
                .or_else(|| is_usual_taken.then(usual));
            state.registered.is_in_layout |= matches!(layout, Some(Layout(Some(_))));
            layout
        })
    };
    let (mut layout, mut depth) = (
        (extent == Extent::WithLayout).then(|| next(true)).flatten(),
        0,
    );
    while let Some(Layout(Some(template))) = layout {
        depth += 1;
        if depth > MAX_DEPTH {
            return Err(Error::internal(format!(
                "layouts nest more than {MAX_DEPTH} deep"
            )));
        }

        output = with_events(
            cx,
            &mut frame,
            template,
            ViewData::new().with_value("content", output.into_value()),
        )
        .await?;
        layout = next(false);
    }
    if events.has_handlers::<EndPage>() {
        output = Box::pin(events.trigger(EndPage {
            cx: cx.clone(),
            output,
        }))
        .await?
        .into_inner()
        .output;
    }
    Ok(response(cx, cx.view().complete(output.into())?, is_xml))
}

/// A form that is shown again with its errors is a 422.
fn response(cx: &Context, output: String, is_xml: bool) -> Response {
    let response = match is_xml {
        true => Response::typed(
            &crate::response::headers::XML,
            output.replace(crate::response::is_unfit_for_xml, "\u{fffd}"),
        ),
        false => Response::html(output),
    };
    let has_failed = !cx.request().method().is_safe()
        && cx.error().is_none()
        && cx.state(|state| state.models.has_errors);
    if has_failed {
        response.with_status(crate::http::StatusCode::UNPROCESSABLE_ENTITY)
    } else {
        response
    }
}

async fn with_events(
    cx: &Context,
    frame: &mut Frame,
    template: Template,
    mut data: ViewData,
) -> Result<Html> {
    let events = cx.site().0.view.events();
    if events.has_handlers::<BeforeRender>() {
        let event = Box::pin(events.trigger(BeforeRender {
            cx: cx.clone(),
            template: template.name.to_string(),
            data,
        }))
        .await?;
        if event.is_cancelled() {
            return Ok(Html::default());
        }
        data = event.into_inner().data;
    }
    let mut variables = data.into_variables(cx)?;
    // The engine has an empty one.
    if let Some(params) = cx.view().params()
        && !variables.contains_key("view")
    {
        variables.insert_value("view", params.into());
    }
    let name = events
        .has_handlers::<AfterRender>()
        .then(|| template.name.to_string());
    let output = Html::raw(frame.settle(template, variables).await?);
    let Some(name) = name else {
        return Ok(output);
    };
    Ok(Box::pin(events.trigger(AfterRender {
        cx: cx.clone(),
        template: name,
        output,
    }))
    .await?
    .into_inner()
    .output)
}
