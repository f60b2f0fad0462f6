//! Runs the action of a request, between the events of its modules and controller.

use super::rest;
use super::table::Endpoint;
use crate::filters::refuse_method;
use std::sync::Arc;

use yiron_core::{Error, Result};

use super::events::Place;
use super::{AfterAction, AfterRequest, BeforeAction, BeforeRequest};
use crate::Context;
use crate::http::StatusCode;
use crate::response::Response;
use crate::url::{Resolution, Route};
use crate::user::required::{self, LoginRequired};

pub(crate) async fn handle(cx: &Context) -> Result<Response> {
    match between_events(cx).await {
        Err(error) if error.downcast_ref::<LoginRequired>().is_some() => {
            Box::pin(required::answer(cx)).await
        }
        other => other,
    }
}

async fn between_events(cx: &Context) -> Result<Response> {
    let events = cx.app().events();
    let mut early = None;
    if events.has_handlers::<BeforeRequest>() {
        let event = Box::pin(events.trigger(BeforeRequest {
            cx: cx.clone(),
            response: None,
        }))
        .await?;
        let is_cancelled = event.is_cancelled();
        early = event
            .into_inner()
            .response
            .or_else(|| is_cancelled.then(Response::default));
    }
    let mut response = match early {
        Some(response) => response,
        None => route(cx).await?,
    };
    if events.has_handlers::<AfterRequest>() {
        response = Box::pin(events.trigger(AfterRequest {
            cx: cx.clone(),
            response,
        }))
        .await?
        .into_inner()
        .response;
    }
    Ok(response)
}

async fn route(cx: &Context) -> Result<Response> {
    let resolution = match cx.site().0.table.catch_all.get() {
        Some(route) => Resolution::Route(route.clone()),
        None => cx.url_manager().parse_request(cx.request()).await?,
    };
    match resolution {
        Resolution::Route(route) => run(cx, route).await,
        Resolution::Redirect(status, url) => {
            Ok(Response::redirect_away(&cx.localized(url))?
                .with_status(StatusCode::from_u16(status)?))
        }
        Resolution::NotFound => Err(Error::not_found()),
    }
}

pub(crate) async fn run(cx: &Context, mut route: Route<'static>) -> Result<Response> {
    let found = cx.site().0.table.find(&route.path);
    let endpoint = found
        .or_else(|| rest::stand_in(cx, &route.path))
        .ok_or_else(Error::not_found)?;
    if let Some(name) = cx.url_manager().route_param() {
        route.params.shift_remove(name);
    }
    cx.state(|state| {
        state.route_run.get_or_insert_with(|| endpoint.clone());
        state.endpoint = Some(endpoint.clone());
        state.params = (!route.params.is_empty()).then(|| Arc::new(route.params));
    });

    let mounted = &endpoint.controller;
    // The format comes first, so that what a filter refuses is data too.
    let negotiated = if mounted.is_rest {
        rest::negotiate(cx)
    } else {
        Ok(())
    };

    for module in &mounted.modules {
        module.load().await?;
    }
    let (controller, own_events) = mounted.provider.get(cx.scope()).await?;
    let modules = mounted
        .modules
        .iter()
        .map(|module| (module.events(), module.unique_id().len()));
    let senders = modules.chain(
        own_events
            .as_ref()
            .map(|events| (events, mounted.unique_id.len())),
    );

    for (events, start) in senders
        .clone()
        .filter(|(events, _)| events.has_handlers::<BeforeAction>())
    {
        let place = Place(endpoint.clone(), start);
        let event = Box::pin(events.trigger(BeforeAction {
            cx: cx.clone(),
            response: None,
            place,
        }))
        .await?;
        if event.is_cancelled() || event.response.is_some() {
            return Ok(event.into_inner().response.unwrap_or_default());
        }
    }
    let (is_error, page_cache) = cx.state(|state| (state.error.is_some(), state.page_cache.take()));
    // An error's page is shown whatever was wrong with the request.
    if !is_error {
        admit(cx, endpoint, negotiated).await?;
    }
    let action = endpoint.run.0(&*controller, cx);
    let mut response = match page_cache {
        Some(page) => page.around(cx, action).await?,
        None => action.await?,
    };
    for (events, start) in senders
        .rev()
        .filter(|(events, _)| events.has_handlers::<AfterAction>())
    {
        let place = Place(endpoint.clone(), start);
        response = Box::pin(events.trigger(AfterAction {
            cx: cx.clone(),
            response,
            place,
        }))
        .await?
        .into_inner()
        .response;
    }
    Ok(response)
}

/// The checks that come after the filters, which may have answered a preflight or chosen a format.
async fn admit(cx: &Context, endpoint: &Endpoint, negotiated: Result<()>) -> Result<()> {
    if !endpoint.verbs.is_empty() && !endpoint.verbs.contains(cx.request().method()) {
        return Err(refuse_method(
            cx,
            &Vec::from_iter(endpoint.verbs.iter().map(|it| it.as_str())).join(", "),
        ));
    }
    if negotiated.is_err() && cx.media_type().is_none() && cx.format().as_deref() == Some("json") {
        return negotiated;
    }
    if !endpoint.controller.is_rest || Box::pin(rest::needs_csrf(cx)).await? {
        cx.site().0.request.csrf.check(cx, endpoint)?;
    }
    Ok(())
}
