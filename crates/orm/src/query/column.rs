//! A column of any record.

use std::sync::Arc;

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, ColumnType, Value};

use crate::record::columns::{ColumnOfRecord, convert};
use crate::record::{ActiveRecord, ColumnOf};

type Bind = dyn Fn(Value) -> Option<Expr> + Send + Sync;

/// A column of any record. Every `Column` converts into it.
#[derive(Clone)]
pub struct AnyColumn {
    pub(super) expr: Expr,
    pub(super) is_text: bool,
    /// Whether one value is less than another in a way that means something.
    pub(super) is_ordered: bool,
    /// The value as a parameter of the column's type. `None` for text that is no such value.
    pub(super) bind: Arc<Bind>,
}

impl AnyColumn {
    #[doc(hidden)]
    pub fn of<R: ActiveRecord>(column: ColumnOf<R>) -> Self {
        let kind = column.def().get_column_type().clone();
        let is_text = matches!(
            kind,
            ColumnType::Char(_) | ColumnType::String(_) | ColumnType::Text
        );
        let bind = move |value| {
            let value = match value {
                Value::String(Some(text)) if text.contains('\0') => return None,
                Value::String(Some(text)) if !is_text => {
                    // A date alone stands for its midnight.
                    let forms = ["", "T00:00:00", "T00:00:00Z"].map(|time| format!("{text}{time}"));
                    let value = forms
                        .into_iter()
                        .find_map(|it| convert::<R>(column, &it.into()));
                    value.filter(|_| !text.is_empty())?
                }
                other => other,
            };
            Some(column.save_as(Expr::val(value)))
        };
        let is_label = matches!(
            kind,
            ColumnType::Boolean | ColumnType::Enum { .. } | ColumnType::Uuid
        );
        Self {
            expr: column.into_expr(),
            is_text,
            is_ordered: !is_text && !is_label,
            bind: Arc::new(bind),
        }
    }
}

impl<C: ColumnOfRecord> From<C> for AnyColumn {
    fn from(column: C) -> Self {
        Self::of::<C::Record>(column.column())
    }
}
