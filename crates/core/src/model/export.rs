//! Writes a model out: for an export, a view or a log.

use std::borrow::Cow;
use std::fmt;

use serde::ser::{Error as _, Serialize, SerializeMap, SerializeStruct, Serializer};

use super::fields::FieldList;
use super::state::{AnyModel, Related};
use super::view::{CLASS_FIELD, KEY_FIELD, is_for_view};

/// A model with the fields that were asked for: all by default. A name may lead on, as `author.name`.
pub(super) struct Export<'a> {
    pub(super) model: &'a dyn AnyModel,
    pub(super) fields: Vec<&'a str>,
    pub(super) expand: Vec<&'a str>,
}

/// Serialises a model with its default fields, or for a view with all that a view may see.
pub fn serialize<S: Serializer>(model: &dyn AnyModel, serializer: S) -> Result<S::Ok, S::Error> {
    let (fields, expand) = Default::default();
    Export {
        model,
        fields,
        expand,
    }
    .serialize(serializer)
}

#[derive(serde::Serialize)]
#[serde(untagged)]
enum Nested<'a> {
    One(Option<Export<'a>>),
    Many(Vec<Export<'a>>),
}

/// Where the values of a view go. Tera copies the keys of a map, and borrows those of a struct.
trait Entries {
    type Error: serde::ser::Error;

    #[allow(clippy::ptr_arg, reason = "it matters whether the name is borrowed")]
    fn named(
        &mut self,
        name: &Cow<'static, str>,
        value: &(impl Serialize + ?Sized),
    ) -> Result<(), Self::Error>;

    fn fixed(
        &mut self,
        name: &'static str,
        value: &(impl Serialize + ?Sized),
    ) -> Result<(), Self::Error> {
        self.named(&Cow::Borrowed(name), value)
    }
}

struct AsMap<S>(S);
struct AsStruct<S>(S);

impl<S: SerializeMap> Entries for AsMap<S> {
    type Error = S::Error;

    fn named(
        &mut self,
        name: &Cow<'static, str>,
        value: &(impl Serialize + ?Sized),
    ) -> Result<(), S::Error> {
        self.0.serialize_entry(name, value)
    }
}

impl<S: SerializeStruct> Entries for AsStruct<S> {
    type Error = S::Error;

    fn named(
        &mut self,
        name: &Cow<'static, str>,
        value: &(impl Serialize + ?Sized),
    ) -> Result<(), S::Error> {
        match name {
            Cow::Borrowed(name) => self.0.serialize_field(name, value),
            Cow::Owned(name) => Err(S::Error::custom(format!("`{name}` is no fixed name"))),
        }
    }
}

fn root(path: &str) -> &str {
    path.split('.').next().unwrap_or(path)
}

impl<'a> Export<'a> {
    fn relation(&self, name: &str, related: &Related<'a>) -> Nested<'a> {
        let below = |paths: &[&'a str]| -> Vec<&'a str> {
            let rest = |path: &&'a str| path.strip_prefix(name)?.strip_prefix('.');
            paths.iter().filter_map(rest).collect()
        };
        let export = |model: &&'a dyn AnyModel| Export {
            model: *model,
            fields: below(&self.fields),
            expand: below(&self.expand),
        };
        match related {
            Related::One(model) => Nested::One(model.as_ref().map(export)),
            Related::Many(models) => Nested::Many(models.iter().map(export).collect()),
        }
    }

    fn list<S: SerializeMap>(
        &self,
        map: &mut S,
        list: &FieldList,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<(), S::Error> {
        let (model, definition) = (self.model, self.model.definition());
        let relations = model.loaded_relations();
        let is_implied = |name: &str| list.implies(name, definition) && is_wanted(name);
        for (position, attribute) in definition.attributes.iter().enumerate() {
            if is_implied(&attribute.name) {
                map.serialize_entry(&attribute.name, &model.slot(position))?;
            }
        }
        for (name, compute) in list.named.iter().filter(|(name, _)| is_wanted(name)) {
            match (compute, relations.iter().find(|(other, _)| other == name)) {
                (None, _) => map.serialize_entry(name, &model.named_slot(name))?,
                (_, Some((_, related))) => {
                    map.serialize_entry(name, &self.relation(name, related))?
                }
                // One that is not loaded must not look like one that is empty.
                _ if definition.relations.contains(&&**name) => {}
                (Some(compute), _) => {
                    map.serialize_entry(name, &compute(model).map_err(S::Error::custom)?)?;
                }
            }
        }
        for (name, related) in relations.iter().filter(|(name, _)| is_implied(name)) {
            map.serialize_entry(name, &self.relation(name, related))?;
        }
        Ok(())
    }

    /// What was typed stands in for a value, so that a form can show it again.
    fn view<S: Entries>(&self, map: &mut S) -> Result<(), S::Error> {
        let (model, definition) = (self.model, self.model.definition());
        for (position, attribute) in definition.attributes.iter().enumerate() {
            match model.rejected_at(position) {
                _ if attribute.is_secret == Some(true) => {}
                Some(rejected) => map.named(&attribute.name, &rejected.input)?,
                None => map.named(&attribute.name, &model.slot(position))?,
            }
        }
        let is_free = |name: &str| {
            definition.position(name).is_none() && !definition.relations.contains(&name)
        };
        for (name, compute) in &definition.fields.named {
            if let Some(compute) = compute.as_ref().filter(|_| is_free(name)) {
                map.named(name, &compute(model).map_err(S::Error::custom)?)?;
            }
        }
        for (name, related) in &model.loaded_relations() {
            map.fixed(name, &self.relation(name, related))?;
        }
        if is_free("errors") {
            map.fixed("errors", &model.model_state().errors)?;
        }
        map.fixed(super::view::MODEL_FIELD, &super::view::meet(model))?;
        if let Some(scenario) = &model.model_state().scenario {
            map.fixed(super::view::SCENARIO_FIELD, scenario)?;
        }
        if let Some(record) = model.addressable() {
            map.fixed(CLASS_FIELD, record.class())?;
            map.fixed(KEY_FIELD, &record.key_attributes())?;
        }
        Ok(())
    }
}

impl Serialize for Export<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let definition = self.model.definition();
        if is_for_view() {
            // With room for a relation or two, and for what every model has.
            let size = definition.attributes.len() + definition.fields.named.len() + 6;
            let names = definition
                .attributes
                .iter()
                .map(|it| &it.name)
                .chain(definition.fields.named.iter().map(|it| &it.0));
            if names
                .into_iter()
                .all(|name| matches!(name, Cow::Borrowed(_)))
            {
                let mut fields = AsStruct(serializer.serialize_struct("", size)?);
                self.view(&mut fields)?;
                return fields.0.end();
            }
            let mut map = AsMap(serializer.serialize_map(Some(size))?);
            self.view(&mut map)?;
            return map.0.end();
        }
        let mut map = serializer.serialize_map(None)?;
        let names = |paths: &[&str], name: &str| paths.iter().any(|path| root(path) == name);
        let is_extra = |name: &str| definition.extra_fields.named.iter().any(|it| it.0 == name);
        self.list(&mut map, &definition.fields, |name| {
            !is_extra(name) && (self.fields.is_empty() || names(&self.fields, name))
        })?;
        if !self.expand.is_empty() {
            self.list(&mut map, &definition.extra_fields, |name| {
                names(&self.expand, name)
            })?;
        }
        map.end()
    }
}

/// Prints the attributes of a model, with the secret ones left out.
pub fn debug(model: &dyn AnyModel, class: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (mut output, definition) = (f.debug_struct(class), model.definition());
    for name in definition.names() {
        if definition.is_secret(name) {
            output.field(name, &format_args!("<secret>"));
        } else {
            output.field(name, &format_args!("{}", model.value_of(name)));
        }
    }
    output.finish()
}
