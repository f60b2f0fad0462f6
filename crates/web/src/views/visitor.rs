//! What a template can ask about the visitor.

use tera::{Kwargs, Value};
use yiron_core::Result;

use super::frame::{ask, context};
use super::functions::{Function, named};
use crate::Context;
use crate::html::{Html, Input};

pub(super) const FUNCTIONS: [(&str, Function); 6] = [
    ("user", user),
    ("can", can),
    ("flashes", flashes),
    ("csrf_token", csrf_token),
    ("csrf_field", csrf_field),
    ("register_csrf", register_csrf),
];

fn user(_: &Kwargs) -> Result<Value> {
    ask("user".to_owned(), Value::none(), |cx| async move {
        let identity = cx.user().any_identity().await?;
        cx.view_value(&identity)
    })
}

fn can(arguments: &Kwargs) -> Result<Value> {
    let name: String = arguments.must_get("permission")?;
    let params = named(arguments.iter())?
        .into_iter()
        .filter(|(name, _)| *name != "permission");
    let params = params.map(|(name, value)| Ok((name.to_owned(), serde_json::to_value(value)?)));
    let params = serde_json::Value::Object(params.collect::<Result<_>>()?);
    ask(
        format!("can {name} {params}"),
        false.into(),
        |cx| async move { Ok(cx.user().can(&name, &params).await?.into()) },
    )
}

fn flashes(arguments: &Kwargs) -> Result<Value> {
    take_flashes(super::functions::only(arguments, &["kind"])?.get("kind")?)
}

pub(crate) fn take_flashes(kind: Option<String>) -> Result<Value> {
    ask(
        format!("flashes {kind:?}"),
        Vec::<Value>::new().into(),
        |cx| async move {
            Ok(Value::try_from_serializable(
                &cx.session().take_flashes(kind.as_deref()).await?,
            )?)
        },
    )
}

fn csrf_token(_: &Kwargs) -> Result<Value> {
    Ok(context()?.csrf_token()?.into())
}

fn csrf_field(_: &Kwargs) -> Result<Value> {
    Ok(csrf_input(&context()?)?.into_value())
}

pub(crate) fn csrf_input(cx: &Context) -> Result<Html> {
    Ok(Input::new("hidden", &cx.site().0.request.csrf.param)
        .value(cx.csrf_token()?)
        .into())
}

/// For `data-method` links and your own scripts.
fn register_csrf(_: &Kwargs) -> Result<Value> {
    let cx = context()?;
    for (name, content) in [
        ("csrf-param", cx.site().0.request.csrf.param.clone()),
        ("csrf-token", cx.csrf_token()?),
    ] {
        cx.view().register_meta(
            &crate::html::Attributes::new()
                .with("name", name)
                .with("content", content),
            None,
        );
    }
    cx.view().register_bundle("yiron");
    Ok("".into())
}
