//! Goes between the attributes of a record and the columns of its table.

use sea_orm::sea_query::Condition;
use sea_orm::{
    ColumnTrait, EntityName, IdenStatic, Iterable, ModelTrait, PrimaryKeyToColumn, Value,
};
use yiron_core::__private::Related;
use yiron_core::{Error, Result};

use super::plumbing::{KeyOf, Record, RecordState};
use super::{ActiveRecord, ColumnOf, ModelOf};

/// The link from a column to its record, which lets a behaviour tell its record from its columns.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a column of a record",
    note = "pass a column such as `Column::Title`, of an entity that has `#[record]`"
)]
pub trait ColumnOfRecord: Sized {
    /// The record.
    type Record: ActiveRecord;

    /// The column itself.
    fn column(self) -> ColumnOf<Self::Record>;
}

pub(crate) fn table<R: Record>() -> &'static str {
    R::Entity::default().table_name()
}

/// Each column with the position and name of its attribute.
fn all<R: Record>() -> impl Iterator<Item = (ColumnOf<R>, (usize, &'static str))> {
    ColumnOf::<R>::iter().zip(R::COLUMNS.iter().copied())
}

/// The column of an attribute, unless that is virtual.
pub fn column_of<R: Record>(attribute: &str) -> Option<ColumnOf<R>> {
    all::<R>().find_map(|(column, (_, name))| (name == attribute).then_some(column))
}

fn place_of<R: Record>(column: ColumnOf<R>) -> (usize, &'static str) {
    let found = all::<R>().find(|(other, _)| other.as_str() == column.as_str());
    found.map_or((usize::MAX, ""), |(_, place)| place)
}

pub(crate) fn attribute_of<R: Record>(column: ColumnOf<R>) -> &'static str {
    place_of::<R>(column).1
}

pub(crate) fn key_columns<R: Record>() -> impl Iterator<Item = ColumnOf<R>> {
    KeyOf::<R>::iter().map(PrimaryKeyToColumn::into_column)
}

/// The attributes of the primary key.
pub fn key_attributes<R: Record>() -> Vec<&'static str> {
    key_columns::<R>().map(attribute_of::<R>).collect()
}

/// The rows that have the same values as `model` in these columns, NULL included.
pub(crate) fn same<R: Record>(
    model: &ModelOf<R>,
    columns: impl IntoIterator<Item = ColumnOf<R>>,
) -> Condition {
    let each = columns
        .into_iter()
        .map(|column| column.eq(model.get(column)));
    each.fold(Condition::all(), Condition::add)
}

/// The row that a record was last read from or written to.
pub(crate) fn own_row<R: Record>(record: &R) -> Option<Condition> {
    Some(same::<R>(record.state().old()?, key_columns::<R>()))
}

/// Sets a column from input, which is converted to the column's type.
pub(crate) fn assign<R: Record>(
    record: &mut R,
    column: ColumnOf<R>,
    input: &serde_json::Value,
) -> Result<()> {
    let (position, name) = place_of::<R>(column);
    let assigned = record
        .slot_mut(position)
        .map_or(Ok(()), |slot| slot.assign(input));
    assigned.map_err(|why| Error::internal(format!("cannot set `{}.{name}`: {why}", table::<R>())))
}

/// Input as a value of a column's type, if it is one.
pub(crate) fn convert<R: Record>(column: ColumnOf<R>, input: &serde_json::Value) -> Option<Value> {
    let mut record = R::from_state(RecordState::new(R::blank()));
    record
        .slot_mut(place_of::<R>(column).0)?
        .assign(input)
        .ok()?;
    Some(record.state().model().get(column))
}

/// Takes over the columns of `source`. Fields that are no columns stay as they are.
pub(crate) fn copy_columns<R: Record>(record: &mut R, source: &ModelOf<R>) -> Result<()> {
    let model = record.state_mut().model_mut();
    Ok(ColumnOf::<R>::iter().try_for_each(|column| model.try_set(column, source.get(column)))?)
}

/// An attribute as text, or through `relation.attribute` one of a loaded record.
pub fn attribute<R: Record>(record: &R, path: &str) -> Option<String> {
    let state = record.state();
    let Some((name, rest)) = path.split_once('.') else {
        return value_text(&state.model().get(column_of::<R>(path)?));
    };
    match state
        .all_related()
        .iter()
        .find(|(other, _)| *other == name)?
        .1
        .models()
    {
        Related::One(model) => model?.addressable()?.attribute(rest),
        Related::Many(_) => None,
    }
}

/// A value as it would stand in a URL. `None` for NULL.
pub fn value_text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => text.clone(),
        Value::Int(number) => number.map(|it| it.to_string()),
        Value::BigInt(number) => number.map(|it| it.to_string()),
        // SeaQuery's conversion would panic on bytes that are not UTF-8.
        Value::Bytes(bytes) => Some(
            bytes
                .as_ref()?
                .iter()
                .map(|it| format!("{it:02x}"))
                .collect(),
        ),
        other => match sea_orm::sea_query::value::sea_value_to_json_value(other) {
            serde_json::Value::Null => None,
            serde_json::Value::String(text) => Some(text.trim_matches('\'').to_owned()),
            other => Some(other.to_string()),
        },
    }
}
