//! The SQL of RBAC, for a store and for a migration.

use std::collections::BTreeMap;

use sea_orm::sea_query::{Condition, Expr, ExprTrait, Query};
use sea_orm::{ConnectionTrait, QueryResult, Value};
use yiron_core::Result;
use yiron_core::rbac::{Change, Hierarchy, Item, ItemKind};

pub(super) const ITEM: &str = "auth_item";
pub(super) const CHILD: &str = "auth_item_child";
pub(super) const ASSIGNMENT: &str = "auth_assignment";
pub(super) const RULE: &str = "auth_rule";

/// The columns that hold the name of an item, in other tables than its own.
const REFERENCES: [(&str, &str); 3] = [
    (CHILD, "parent"),
    (CHILD, "child"),
    (ASSIGNMENT, "item_name"),
];

const ROLE: i16 = 1;
const PERMISSION: i16 = 2;

pub(super) struct Tables<'a, C> {
    pub(super) db: &'a C,
    pub(super) prefix: &'a str,
}

type Values = Vec<(&'static str, Value)>;

/// The rows with these values. No stored name has a NUL, which PostgreSQL would not take.
fn with(values: &[(&'static str, &str)]) -> Condition {
    let each = values
        .iter()
        .map(|(column, value)| Expr::col(*column).eq(value.replace('\0', "\u{1}")));
    each.fold(Condition::all(), Condition::add)
}

/// Yii's columns of time have 32 bits.
fn seconds(row: &QueryResult, column: &str) -> Option<i64> {
    let narrow = || row.try_get::<i32>("", column).ok().map(i64::from);
    row.try_get("", column).ok().or_else(narrow)
}

/// MySQL gives the text of a binary collation as bytes.
pub(super) fn text(row: &QueryResult, column: &str) -> Result<Option<String>> {
    match row.try_get::<Option<String>>("", column) {
        Err(_) => Ok(row
            .try_get::<Option<Vec<u8>>>("", column)?
            .map(String::from_utf8)
            .transpose()?),
        text => Ok(text?),
    }
}

impl<C: ConnectionTrait> Tables<'_, C> {
    fn table(&self, name: &str) -> String {
        [self.prefix, name].concat()
    }

    async fn select(
        &self,
        table: &str,
        columns: &[&'static str],
        rows: Condition,
    ) -> Result<Vec<QueryResult>> {
        let mut select = Query::select();
        select
            .columns(columns.iter().copied())
            .from(self.table(table))
            .cond_where(rows);
        Ok(self.db.query_all(&select).await?)
    }

    async fn insert(&self, table: &str, values: Values) -> Result<()> {
        let (columns, values): (Vec<_>, Vec<_>) = values
            .into_iter()
            .map(|(name, it)| (name, Expr::val(it)))
            .unzip();
        self.db
            .execute(
                Query::insert()
                    .into_table(self.table(table))
                    .columns(columns)
                    .values(values)?,
            )
            .await?;
        Ok(())
    }

    async fn update(&self, table: &str, values: Values, rows: Condition) -> Result<()> {
        let values = values
            .into_iter()
            .map(|(name, value)| (name, Expr::val(value)));
        self.db
            .execute(
                Query::update()
                    .table(self.table(table))
                    .values(values)
                    .cond_where(rows),
            )
            .await?;
        Ok(())
    }

    async fn delete(&self, table: &str, rows: Condition) -> Result<bool> {
        Ok(self
            .db
            .execute(
                Query::delete()
                    .from_table(self.table(table))
                    .cond_where(rows),
            )
            .await?
            .rows_affected()
            > 0)
    }

    pub(super) async fn hierarchy(&self) -> Result<Hierarchy> {
        let (columns, mut items) = (
            [
                "name",
                "type",
                "description",
                "rule_name",
                "created_at",
                "updated_at",
            ],
            BTreeMap::new(),
        );
        for row in self.select(ITEM, &columns, Condition::all()).await? {
            let name = text(&row, "name")?.unwrap_or_default();
            let mut item = if row.try_get::<i16>("", "type")? == ROLE {
                Item::role(&name)
            } else {
                Item::permission(&name)
            };
            (item.description, item.rule_name) =
                (text(&row, "description")?, text(&row, "rule_name")?);
            (item.created_at, item.updated_at) =
                (seconds(&row, "created_at"), seconds(&row, "updated_at"));
            items.insert(name, item);
        }
        for row in self
            .select(CHILD, &["parent", "child"], Condition::all())
            .await?
        {
            if let Some(parent) = items.get_mut(&text(&row, "parent")?.unwrap_or_default()) {
                parent.children.extend(text(&row, "child")?);
            }
        }
        Ok(items.into_values().collect())
    }

    /// The column `wanted` of the assignments that have exactly `value` in `column`.
    pub(super) async fn assigned(
        &self,
        column: &'static str,
        value: &str,
        wanted: &'static str,
    ) -> Result<Vec<String>> {
        let mut found = Vec::new();
        for row in self
            .select(ASSIGNMENT, &[column, wanted], with(&[(column, value)]))
            .await?
        {
            // A Yii table on MySQL also finds what differs in case.
            if text(&row, column)?.as_deref() == Some(value) {
                found.extend(text(&row, wanted)?);
            }
        }
        Ok(found)
    }

    pub(super) async fn apply(&self, change: Change) -> Result<bool> {
        let mut hierarchy = self.hierarchy().await?;
        if !hierarchy.apply(&change)? {
            return Ok(false);
        }
        let (old, name) = match change {
            Change::Assign(item, user)
                if self
                    .assigned("user_id", &user, "item_name")
                    .await?
                    .contains(&item) =>
            {
                return Ok(false);
            }
            Change::Assign(item, user) => {
                let values = vec![
                    ("item_name", item.into()),
                    ("user_id", user.into()),
                    ("created_at", now()),
                ];
                return self.insert(ASSIGNMENT, values).await.map(|()| true);
            }
            Change::Revoke(item, user) => {
                let item = item.map(|item| with(&[("item_name", &item)]));
                return self
                    .delete(ASSIGNMENT, with(&[("user_id", &user)]).add_option(item))
                    .await;
            }
            Change::Remove(name) => {
                for (table, column) in REFERENCES {
                    self.delete(table, with(&[(column, &name)])).await?;
                }
                return self.delete(ITEM, with(&[("name", &name)])).await;
            }
            Change::Add(item) => (None, item.name),
            Change::Update(old, item) => (Some(old), item.name),
            Change::AddChild(parent, _) | Change::RemoveChild(parent, _) => {
                (Some(parent.clone()), parent)
            }
            other => {
                return Err(yiron_core::Error::internal(format!(
                    "the store cannot make {other:?}"
                )));
            }
        };
        match hierarchy.item(&name) {
            Some(item) => self.write(old, item).await.map(|()| true),
            None => Ok(false),
        }
    }

    /// Writes an item and its children, in place of the one called `old`.
    async fn write(&self, old: Option<String>, item: &Item) -> Result<()> {
        // The foreign key needs a row for the rule, whose class only config knows.
        if let Some(rule) = &item.rule_name
            && self
                .select(RULE, &["name"], with(&[("name", rule)]))
                .await?
                .is_empty()
        {
            self.insert(
                RULE,
                vec![
                    ("name", rule.into()),
                    ("created_at", now()),
                    ("updated_at", now()),
                ],
            )
            .await?;
        }
        let values = vec![
            ("name", (&item.name).into()),
            (
                "type",
                if item.kind == ItemKind::Role {
                    ROLE
                } else {
                    PERMISSION
                }
                .into(),
            ),
            ("description", item.description.clone().into()),
            ("rule_name", item.rule_name.clone().into()),
            ("created_at", item.created_at.into()),
            ("updated_at", item.updated_at.into()),
        ];
        match &old {
            Some(old) => self.update(ITEM, values, with(&[("name", old)])).await?,
            None => self.insert(ITEM, values).await?,
        }
        // Where the foreign keys cascade, this finds nothing left to do.
        if let Some(old) = old.filter(|old| *old != item.name) {
            for (table, column) in REFERENCES {
                self.update(
                    table,
                    vec![(column, (&item.name).into())],
                    with(&[(column, &old)]),
                )
                .await?;
            }
        }
        self.delete(CHILD, with(&[("parent", &item.name)])).await?;
        for child in &item.children {
            self.insert(
                CHILD,
                vec![("parent", (&item.name).into()), ("child", child.into())],
            )
            .await?;
        }
        Ok(())
    }
}

fn now() -> Value {
    chrono::Utc::now().timestamp().into()
}
