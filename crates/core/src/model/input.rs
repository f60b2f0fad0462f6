//! Fills a model from what a visitor sent.

use std::ops::Deref;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use super::UploadedFile;
use super::convert::is_empty;
use super::state::AnyModel;

/// The values and files of a form or a JSON body. It dereferences to the values.
#[derive(Clone, Debug)]
pub struct Posted {
    values: Value,
    files: Vec<UploadedFile>,
    repeats: Vec<Repeat>,
}

/// A field's name, and every value that was sent under it.
type Repeat = (String, Vec<String>);

impl Posted {
    #[doc(hidden)]
    pub fn new(values: Value, files: Vec<UploadedFile>) -> Self {
        Self {
            values,
            files,
            repeats: Vec::new(),
        }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_repeats(self, repeats: Vec<Repeat>) -> Self {
        Self { repeats, ..self }
    }

    /// Every uploaded file, in the order sent.
    pub fn files(&self) -> &[UploadedFile] {
        &self.files
    }
}

impl Deref for Posted {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.values
    }
}

/// The values.
impl Serialize for Posted {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.values.serialize(serializer)
    }
}

/// What a model loads from: `cx.post()`, `&cx.params()`, or any JSON value.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    values: Option<Values<'a>>,
    files: &'a [UploadedFile],
    repeats: &'a [Repeat],
}

#[derive(Clone, Copy, Debug)]
enum Values<'a> {
    Table(&'a Map<String, Value>),
    List(&'a [Value]),
}

impl<'a> Values<'a> {
    fn of(value: &'a Value) -> Option<Self> {
        let list = || value.as_array().map(|items| Self::List(items));
        value.as_object().map(Self::Table).or_else(list)
    }

    fn get(self, key: &str) -> Option<&'a Value> {
        match self {
            Self::Table(entries) => entries.get(key),
            Self::List(items) => items.get(key.parse::<usize>().ok()?),
        }
    }
}

impl<'a> From<&'a Value> for Input<'a> {
    fn from(values: &'a Value) -> Self {
        Self {
            values: Values::of(values),
            files: &[],
            repeats: &[],
        }
    }
}

impl<'a> From<&'a Map<String, Value>> for Input<'a> {
    fn from(values: &'a Map<String, Value>) -> Self {
        Self {
            values: Some(Values::Table(values)),
            files: &[],
            repeats: &[],
        }
    }
}

impl<'a> From<&'a Arc<Map<String, Value>>> for Input<'a> {
    fn from(values: &'a Arc<Map<String, Value>>) -> Self {
        Self::from(&**values)
    }
}

impl<'a> From<&'a Posted> for Input<'a> {
    fn from(posted: &'a Posted) -> Self {
        Self {
            files: &posted.files,
            repeats: &posted.repeats,
            ..Self::from(&posted.values)
        }
    }
}

/// The keys in a field's name: `Post[0][cover]` has three.
fn keys(field: &str) -> impl Iterator<Item = &str> {
    field.split(['[', ']']).filter(|key| !key.is_empty())
}

impl<'a> Input<'a> {
    /// A top-level value.
    pub(crate) fn get(self, key: &str) -> Option<&'a Value> {
        self.values?.get(key)
    }

    /// The values under a form name, which may have brackets itself.
    fn below(self, form_name: &str) -> Option<Values<'a>> {
        keys(form_name).try_fold(self.values?, |values, key| Values::of(values.get(key)?))
    }

    /// The files under a form name, each with the key that follows that name.
    fn files_below(self, form_name: &str) -> Vec<(&'a str, &'a UploadedFile)> {
        let below = |file: &'a UploadedFile| {
            let mut path = keys(file.field());
            keys(form_name)
                .all(|key| path.next() == Some(key))
                .then_some((path.next()?, file))
        };
        self.files.iter().filter_map(below).collect()
    }

    /// The keys of the rows under a form name, in the order sent.
    pub(super) fn rows(self, form_name: &str) -> Vec<String> {
        let mut rows: indexmap::IndexSet<String> = match self.below(form_name) {
            Some(Values::Table(entries)) => entries.keys().cloned().collect(),
            Some(Values::List(items)) => (0..items.len()).map(|at| at.to_string()).collect(),
            None => indexmap::IndexSet::new(),
        };
        rows.extend(
            self.files_below(form_name)
                .into_iter()
                .map(|(key, _)| key.to_owned()),
        );
        rows.into_iter().collect()
    }

    pub(super) fn load(self, model: &mut dyn AnyModel, form_name: &str) -> bool {
        let values = match self.below(form_name) {
            Some(Values::Table(entries)) => Some(entries),
            _ => None,
        };
        let values = values.filter(|entries| !entries.is_empty() || !form_name.is_empty());
        let files = self.files_below(form_name);
        if values.is_none() && files.is_empty() {
            return false;
        }
        let active = model.definition().active(model.model_state().scenario());
        for attribute in active.into_iter().flatten().filter(|it| !it.is_unsafe) {
            let (name, is_for_files) = (&*attribute.name, model.files(&attribute.name).is_some());
            let own = files.iter().filter(|(key, _)| *key == name);
            let own: Vec<UploadedFile> = own.map(|(_, file)| (*file).clone()).collect();
            match values.and_then(|values| values.get(name)) {
                _ if is_for_files && !own.is_empty() => model.assign_files(name, own),
                // A file input that was left empty keeps the file there is.
                Some(value) if is_for_files && is_empty(value) => {}
                Some(value) => {
                    let is_own = |(field, _): &&Repeat| {
                        value.is_string() && keys(field).eq(keys(form_name).chain([name]))
                    };
                    // A list takes them all. Anything else takes the last, as a ticked box after its hidden field.
                    if !self
                        .repeats
                        .iter()
                        .find(is_own)
                        .is_some_and(|(_, all)| model.assign_list(name, all))
                    {
                        model.assign(name, value.clone());
                    }
                }
                None => model.note_absent(name),
            }
        }
        true
    }
}
