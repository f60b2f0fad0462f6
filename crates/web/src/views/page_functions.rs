//! What a template can add to the page as a whole.

use serde::de::DeserializeOwned;
use tera::{Kwargs, Value};
use yiron_core::{Error, Result};

use super::frame::{context, current_folder};
use super::functions::{Filter, Function, named, only};
use super::templates::Layout;
use crate::html::{Attributes, Html, Tag};

pub(super) const FUNCTIONS: [(&str, Function); 9] = [
    ("set_view", set_view),
    ("set_layout", set_layout),
    ("register_meta", register_meta),
    ("register_link", register_link),
    ("register_css_file", register_css_file),
    ("register_js_file", register_js_file),
    ("register_bundle", register_bundle),
    ("asset_url", asset_url),
    ("tag", tag),
];

pub(super) const FILTERS: [(&str, Filter); 3] = [
    ("set_block", set_block),
    ("register_css", register_css),
    ("register_js", register_js),
];

/// The arguments other than `own`. A name has `_` for `-`, which Tera does not allow there.
fn attributes(arguments: &Kwargs, own: &[&str]) -> Result<Attributes> {
    let mut rest = named(arguments.iter())?;
    // Tera sorts arguments by name. These read better after what they are the value of.
    rest.sort_by_key(|(name, _)| ["content", "href"].contains(name));
    let mut rest = rest.into_iter().filter(|(name, _)| !own.contains(name));
    rest.try_fold(Attributes::new(), |all, (name, value)| {
        Ok(all.with(&name.replace('_', "-"), serde_json::to_value(value)?))
    })
}

fn typed<T: DeserializeOwned + Default>(arguments: &Kwargs, name: &str) -> Result<T> {
    let value = arguments
        .get::<&Value>(name)?
        .map(serde_json::to_value)
        .transpose()?;
    Ok(value
        .map(serde_json::from_value)
        .transpose()?
        .unwrap_or_default())
}

fn nothing<T>(_: T) -> Result<Value> {
    Ok("".into())
}

fn set_view(arguments: &Kwargs) -> Result<Value> {
    let entries = arguments
        .iter()
        .map(|(name, value)| (name.clone(), value.clone()));
    context()?.state(|state| state.registered.tables_mut().params.extend(entries));
    nothing(())
}

fn set_block(content: &Value, arguments: &Kwargs) -> Result<Value> {
    let name: String = only(arguments, &["name"])?.must_get("name")?;
    nothing(context()?.state(|state| {
        state
            .registered
            .tables_mut()
            .params
            .insert(name.into(), content.clone())
    }))
}

fn set_layout(arguments: &Kwargs) -> Result<Value> {
    let name = only(arguments, &["name"])?
        .must_get::<&Value>("name")?
        .as_str();
    let layout = Layout::of(&current_folder()?, name);
    nothing(context()?.state(|state| state.registered.next_layout.replace(layout)))
}

fn register_meta(arguments: &Kwargs) -> Result<Value> {
    context()?
        .view()
        .register_meta(&attributes(arguments, &["key"])?, arguments.get("key")?);
    nothing(())
}

fn register_link(arguments: &Kwargs) -> Result<Value> {
    context()?
        .view()
        .register_link(&attributes(arguments, &["key"])?, arguments.get("key")?);
    nothing(())
}

fn register_css_file(arguments: &Kwargs) -> Result<Value> {
    context()?
        .view()
        .register_css_file(
            arguments.must_get("url")?,
            &attributes(arguments, &["url"])?,
        )
        .and_then(nothing)
}

fn register_js_file(arguments: &Kwargs) -> Result<Value> {
    let attributes = attributes(arguments, &["url", "position"])?;
    context()?
        .view()
        .register_js_file(
            arguments.must_get("url")?,
            typed(arguments, "position")?,
            &attributes,
        )
        .and_then(nothing)
}

/// Only what the template itself has written can be code.
fn code(content: &Value) -> Result<Html> {
    content
        .is_safe()
        .then(|| Html::of(content))
        .ok_or_else(|| Error::internal("write the code between `filter` and `endfilter`"))
}

fn register_css(content: &Value, arguments: &Kwargs) -> Result<Value> {
    context()?.view().register_css(
        code(content)?,
        &attributes(arguments, &["key"])?,
        arguments.get("key")?,
    );
    nothing(())
}

fn register_js(content: &Value, arguments: &Kwargs) -> Result<Value> {
    let attributes = attributes(arguments, &["key", "position"])?;
    context()?.view().register_js(
        code(content)?,
        typed(arguments, "position")?,
        &attributes,
        arguments.get("key")?,
    );
    nothing(())
}

fn register_bundle(arguments: &Kwargs) -> Result<Value> {
    context()?
        .view()
        .register_bundle(only(arguments, &["name"])?.must_get("name")?);
    nothing(())
}

fn asset_url(arguments: &Kwargs) -> Result<Value> {
    only(arguments, &["bundle", "file"])?;
    Ok(context()?
        .site()
        .0
        .assets
        .url(arguments.must_get("bundle")?, arguments.must_get("file")?)?
        .into())
}

fn tag(arguments: &Kwargs) -> Result<Value> {
    let tag = Tag::new(arguments.must_get("element")?)
        .attrs(&attributes(arguments, &["element", "content"])?);
    Ok(tag
        .content(arguments.get("content")?.map(Html::of).unwrap_or_default())
        .into_value())
}
