//! What a template can ask about the visitor.

use tera::{Kwargs, Value};
use yiron_core::__private::for_view;
use yiron_core::Result;

use super::Html;
use super::functions::{Function, named};
use super::render::{ask, with_frame};

pub(super) const FUNCTIONS: [(&str, Function); 5] = [
    ("user", user),
    ("can", can),
    ("flashes", flashes),
    ("csrf_token", csrf_token),
    ("csrf_field", csrf_field),
];

fn user(_: &Kwargs) -> Result<Value> {
    ask("user".to_owned(), Value::none(), |cx| async move {
        let identity = cx.user().any_identity().await?;
        Ok(for_view(|| Value::try_from_serializable(&identity))?)
    })
}

fn can(arguments: &Kwargs) -> Result<Value> {
    let name: String = arguments.must_get("permission")?;
    let params = named(arguments.iter())?
        .into_iter()
        .filter(|(name, _)| *name != "permission");
    let params = params.map(|(name, value)| Ok((name.to_owned(), serde_json::to_value(value)?)));
    let mut params = serde_json::Value::Object(params.collect::<Result<_>>()?);
    // Tera's tables have no order, and the question has to read the same on the next pass.
    params.sort_all_objects();
    ask(
        format!("can {name} {params}"),
        false.into(),
        |cx| async move { Ok(cx.user().can(&name, &params).await?.into()) },
    )
}

fn flashes(arguments: &Kwargs) -> Result<Value> {
    let kind: Option<String> = arguments.get("kind")?;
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
    Ok(with_frame(|frame| frame.cx.csrf_token())??.into())
}

fn csrf_field(_: &Kwargs) -> Result<Value> {
    let cx = with_frame(|frame| frame.cx.clone())?;
    let (name, token) = (
        Html::escape(&cx.site().0.request.csrf.param),
        cx.csrf_token()?,
    );
    Ok(Value::safe_string(&format!(
        r#"<input type="hidden" name="{name}" value="{token}">"#
    )))
}
