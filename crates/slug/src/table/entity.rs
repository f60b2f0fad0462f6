//! A row of the table.

use sea_orm::entity::prelude::*;

/// The address that links use.
pub(super) const CURRENT: &str = "current";
/// A further permalink.
pub(super) const ALIAS: &str = "alias";
/// A former address, which redirects.
pub(super) const RETIRED: &str = "retired";

#[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
#[sea_orm(table_name = "slug")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub parent_class: String,
    pub parent_value: String,
    pub slug: String,
    pub model_class: String,
    pub model_key: String,
    pub model_value: String,
    pub state: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

/// The rows of one record.
pub(super) fn of_record(class: &str, value: &str) -> sea_orm::Condition {
    sea_orm::Condition::all()
        .add(Column::ModelClass.eq(class))
        .add(Column::ModelValue.eq(value))
}

/// The rows under one record, or with two empty strings those at the top level.
pub(super) fn under(class: &str, value: &str) -> sea_orm::Condition {
    sea_orm::Condition::all()
        .add(Column::ParentClass.eq(class))
        .add(Column::ParentValue.eq(value))
}
