//! Conditions that are safe to fill from what a visitor typed.

use std::ops::Not;

use sea_orm::Value;
use sea_orm::sea_query::{BinOper, Condition, Expr, ExprTrait, Func};

use super::AnyColumn;
use crate::record::columns::value_text;

/// A condition for `Query::filter` and `Query::filter_where`. `!` negates it.
///
/// Unlike SeaORM's, it knows which of its values are empty, matches `%` and `_` literally, and
/// converts text to the column's type. Text that is no value of that type matches no row.
#[derive(Clone, Debug)]
#[must_use]
pub struct Where(Node);

#[derive(Clone, Debug)]
enum Node {
    Test { expr: Box<Expr>, is_empty: bool },
    Group { is_any: bool, parts: Vec<Where> },
    Not(Box<Where>),
}

fn is_blank(value: &Value) -> bool {
    value_text(value).is_none_or(|text| text.trim().is_empty())
}

fn never() -> Expr {
    Expr::cust("1 = 0")
}

macro_rules! comparisons {
    ($($(#[$doc:meta])* $name:ident $operator:ident)*) => {$(
        $(#[$doc])*
        pub fn $name(column: impl Into<AnyColumn>, value: impl Into<Value>) -> Self {
            Self::binary(column.into(), BinOper::$operator, value.into())
        }
    )*};
}

impl Where {
    fn test(expr: Expr, is_empty: bool) -> Self {
        Self(Node::Test {
            expr: Box::new(expr),
            is_empty,
        })
    }

    fn binary(column: AnyColumn, operator: BinOper, value: Value) -> Self {
        let is_empty = is_blank(&value);
        let expr = match operator {
            BinOper::Equal if !value.is_some() => column.expr.is_null(),
            BinOper::NotEqual if !value.is_some() => column.expr.is_not_null(),
            _ => (column.bind)(value).map_or_else(never, |it| column.expr.binary(operator, it)),
        };
        Self::test(expr, is_empty)
    }

    comparisons! {
        /// The column has this value, or for `None` is NULL.
        eq Equal
        /// The column has another value, or for `None` is not NULL.
        ne NotEqual
        /// The column is above the value.
        gt GreaterThan
        /// The column is not below the value.
        ge GreaterThanOrEqual
        /// The column is below the value.
        lt SmallerThan
        /// The column is not above the value.
        le SmallerThanOrEqual
    }

    /// The column lies from `min` to `max`. It counts as empty if either is.
    pub fn between(
        column: impl Into<AnyColumn>,
        min: impl Into<Value>,
        max: impl Into<Value>,
    ) -> Self {
        let (AnyColumn { expr, bind, .. }, min, max) = (column.into(), min.into(), max.into());
        let is_empty = is_blank(&min) || is_blank(&max);
        let ends = bind(min).zip(bind(max));
        Self::test(
            ends.map_or_else(never, |(min, max)| expr.between(min, max)),
            is_empty,
        )
    }

    /// The column has one of these values. A `None` among them stands for NULL.
    pub fn is_in(
        column: impl Into<AnyColumn>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        let AnyColumn { expr, bind, .. } = column.into();
        let (some, none): (Vec<Value>, _) =
            values.into_iter().map(Into::into).partition(Value::is_some);
        let is_empty = some.is_empty() && none.is_empty();
        let listed = expr.clone().is_in(some.into_iter().filter_map(&*bind));
        Self::test(
            if none.is_empty() {
                listed
            } else {
                listed.or(expr.is_null())
            },
            is_empty,
        )
    }

    /// The text column contains this text, in either case. SQLite knows the cases of ASCII only.
    pub fn contains(column: impl Into<AnyColumn>, text: impl Into<Value>) -> Self {
        let value = text.into();
        let text = value_text(&value).unwrap_or_default();
        let escaped = text
            .replace('!', "!!")
            .replace('%', "!%")
            .replace('_', "!_");
        let sides = [column.into().expr, Expr::val(format!("%{escaped}%"))];
        let [column, pattern] = sides.map(|side| Expr::from(Func::lower(side)));
        let like = column.binary(
            BinOper::Like,
            pattern.binary(BinOper::Escape, Expr::cust("'!'")),
        );
        Self::test(
            if text.contains('\0') { never() } else { like },
            is_blank(&value),
        )
    }

    /// What a grid's filter box means: `>100`, `<=2026-01-01`, `<>draft` or `=tea`. Without an
    /// operator, a text column contains the text and any other equals it.
    pub fn compare(column: impl Into<AnyColumn>, text: impl Into<Value>) -> Self {
        let (column, text) = (column.into(), value_text(&text.into()).unwrap_or_default());
        let operators = [
            ("<>", BinOper::NotEqual),
            (">=", BinOper::GreaterThanOrEqual),
            ("<=", BinOper::SmallerThanOrEqual),
            (">", BinOper::GreaterThan),
            ("<", BinOper::SmallerThan),
            ("=", BinOper::Equal),
        ];
        let text = text.trim();
        match operators
            .into_iter()
            .find_map(|(sign, it)| Some((it, text.strip_prefix(sign)?)))
        {
            Some((operator, rest)) => Self::binary(column, operator, rest.trim_start().into()),
            None if column.is_text => Self::contains(column, text),
            None => Self::eq(column, text),
        }
    }

    /// All of these hold. With none, it is no condition.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self(Node::Group {
            is_any: false,
            parts: parts.into_iter().collect(),
        })
    }

    /// One of these holds. With none, it is no condition.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self(Node::Group {
            is_any: true,
            parts: parts.into_iter().collect(),
        })
    }

    /// The same without the tests whose value is `None`, blank text or an empty list.
    pub fn skip_empty(self) -> Self {
        match self.0 {
            Node::Test { is_empty: true, .. } => Self::all([]),
            Node::Group { is_any, parts } => Self(Node::Group {
                is_any,
                parts: parts.into_iter().map(Self::skip_empty).collect(),
            }),
            Node::Not(inner) => !inner.skip_empty(),
            test => Self(test),
        }
    }

    fn condition(self) -> Option<Condition> {
        match self.0 {
            Node::Test { expr, .. } => Some((*expr).into()),
            Node::Not(inner) => Some(Condition::all().add(inner.condition()?).not()),
            Node::Group { is_any, parts } => {
                let group = if is_any {
                    Condition::any()
                } else {
                    Condition::all()
                };
                let group = parts
                    .into_iter()
                    .filter_map(Self::condition)
                    .fold(group, Condition::add);
                (!group.is_empty()).then_some(group)
            }
        }
    }
}

impl Not for Where {
    type Output = Self;

    fn not(self) -> Self {
        Self(Node::Not(Box::new(self)))
    }
}

impl From<Where> for Condition {
    fn from(condition: Where) -> Self {
        condition.condition().unwrap_or_else(Self::all)
    }
}
