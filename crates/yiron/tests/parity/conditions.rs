//! `query-conditions`.

use serde_json::{Value, json};
use yiron::model::DynamicModel;
use yiron::orm::query::{AnyColumn, DataFilter, Sql, Where};
use yiron::orm::sea_orm::sea_query::{Expr, JoinType};
use yiron::orm::sea_orm::{self, ConnectionTrait, QueryFilter, QuerySelect};
use yiron::prelude::*;

use crate::models::with_rules;
use crate::rules::texts;
use crate::runner::{Failure, compare, run_async};
use crate::site::{items, setup_of, text};

macro_rules! records {
    ($($module:ident $table:literal $record:ident { $($fields:tt)* })*) => {
        $(#[allow(dead_code, reason = "what SeaORM generates counts as written here")]
        mod $module {
            use yiron::orm::prelude::*;

            #[record($record)]
            #[sea_orm::model]
            #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
            #[sea_orm(table_name = $table)]
            pub struct Model { $($fields)* }

            impl ActiveModelBehavior for ActiveModel {}

            impl ActiveRecord for $record {}
        })*

        /// `name` is a column of the table `from`, or `table.column`.
        fn column(from: &str, name: &str) -> Result<AnyColumn, Failure> {
            match name.split_once('.').unwrap_or((from, name)) {
                $(($table, name) => Ok(name.parse::<$module::Column>()?.into()),)*
                (table, _) => Err(format!("there is no table {table}").into()),
            }
        }

        async fn ids(db: &Db, from: &str, joins: &[Join], condition: Where) -> Result<Value, Failure> {
            match from {
                $($table => ids_of::<$module::$record>(db, joins, condition).await,)*
                table => Err(format!("there is no table {table}").into()),
            }
        }
    };
}

records! {
    authors "authors" Writer {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub name: String,
        pub email: Option<String>,
        pub country: Option<String>,
    }
    posts "posts" Article {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub author_id: Option<i64>,
        pub title: String,
        pub status: String,
        pub views: i64,
        pub rating: Option<f64>,
        pub published_on: Option<Date>,
        pub note: Option<String>,
    }
    tags "tags" Label {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub name: String,
    }
    post_tag "post_tag" ArticleLabel {
        #[sea_orm(primary_key, auto_increment = false)]
        pub post_id: i64,
        #[sea_orm(primary_key, auto_increment = false)]
        pub tag_id: i64,
    }
}

type Join = (JoinType, String, String);

async fn ids_of<R: ActiveRecord>(
    db: &Db,
    joins: &[Join],
    condition: Where,
) -> Result<Value, Failure> {
    let mut query = R::find().filter(condition).distinct();
    for (kind, table, on) in joins.iter().cloned() {
        QuerySelect::query(&mut query).join(kind, table, Expr::cust(on));
    }
    let mut ids: Vec<_> = query
        .all(db)
        .await?
        .iter()
        .map(|it| it.attribute_value("id").as_i64())
        .collect();
    ids.sort_unstable();
    Ok(json!({ "ids": ids }))
}

pub async fn database() -> Result<Db, Failure> {
    let builder = yiron::builder()
        .vars([])
        .toml("components.db.url = 'sqlite::memory:'");
    Ok(builder.build()?.resolve().await?)
}

/// Creates the tables of a setup, with its rows.
pub async fn fill(db: &Db, setup: &Value) -> Result<(), Failure> {
    db.execute_unprepared(&texts(&setup["schema"]).join(";"))
        .await?;
    for (table, rows) in setup["rows"].as_object().into_iter().flatten() {
        for row in items(rows).iter().filter_map(Value::as_object) {
            let names = row.keys().cloned().collect::<Vec<_>>().join(", ");
            let insert = Sql::new(format!("INSERT INTO {table} ({names}) VALUES (:row)"));
            insert
                .bind_list("row", row.values().map(value))
                .execute(db)
                .await?;
        }
    }
    Ok(())
}

pub fn value(value: &Value) -> sea_orm::Value {
    match value {
        Value::Number(number) => number.as_i64().map_or(number.as_f64().into(), Into::into),
        other => other.as_str().map(str::to_owned).into(),
    }
}

/// A condition in Yii's hash or operator form.
fn condition(from: &str, spec: &Value) -> Result<Where, Failure> {
    let is = |name: &str, given: &Value| -> Result<Where, Failure> {
        Ok(match given.as_array() {
            Some(list) => Where::is_in(column(from, name)?, list.iter().map(value)),
            None => Where::eq(column(from, name)?, value(given)),
        })
    };
    if let Some(hash) = spec.as_object() {
        return Ok(Where::all(
            hash.iter()
                .map(|(name, it)| is(name, it))
                .collect::<Result<Vec<_>, _>>()?,
        ));
    }
    let (operator, operands) = items(spec).split_first().ok_or("an empty condition")?;
    let parts = |specs: &[Value]| {
        specs
            .iter()
            .map(|it| condition(from, it))
            .collect::<Result<Vec<_>, _>>()
    };
    let name = spec[1].as_str().unwrap_or_default();
    let operator = operator.as_str().unwrap_or_default();
    let negated = |test: Where| {
        if operator.contains("not ") {
            !test
        } else {
            test
        }
    };
    let make = match operator {
        "and" => return Ok(Where::all(parts(operands)?)),
        "or" => return Ok(Where::any(parts(operands)?)),
        "not" => return Ok(!Where::all(parts(operands)?)),
        "in" | "not in" if spec[1].is_array() => {
            return Ok(negated(Where::any(parts(items(&spec[2]))?)));
        }
        "in" | "not in" => return Ok(negated(is(name, &spec[2])?)),
        "between" | "not between" => {
            return Ok(negated(Where::between(
                column(from, name)?,
                value(&spec[2]),
                value(&spec[3]),
            )));
        }
        "like" | "not like" | "or like" | "or not like" if spec[3] != false => {
            let (column, given) = (column(from, name)?, &spec[2]);
            let list = given
                .as_array()
                .map_or(std::slice::from_ref(given), Vec::as_slice);
            let each = list
                .iter()
                .map(|it| negated(Where::contains(column.clone(), value(it))));
            return Ok(match operator.starts_with("or ") {
                _ if list.is_empty() => negated(is(name, given)?),
                true => Where::any(each),
                false => Where::all(each),
            });
        }
        "=" => Where::eq,
        "<>" | "!=" => Where::ne,
        ">" => Where::gt,
        ">=" => Where::ge,
        "<" => Where::lt,
        "<=" => Where::le,
        other => return Err(format!("there is no operator {other} of this form").into()),
    };
    Ok(make(column(from, name)?, value(&spec[2])))
}

pub fn data_filter(search: &Value) -> Result<DataFilter<DynamicModel>, Failure> {
    let names = items(&search["rules"])
        .iter()
        .flat_map(|rule| texts(&rule["attributes"]));
    let model = with_rules(DynamicModel::new("", names), &search["rules"])?;
    let mut parser = DataFilter::new::<posts::Article>(model);
    for (name, target) in search["attributeMap"].as_object().into_iter().flatten() {
        parser = parser.column(
            name.as_str(),
            column("posts", target.as_str().unwrap_or_default())?,
        );
    }
    Ok(parser)
}

async fn from_filter(search: &Value, filter: &Value) -> Result<Option<Where>, Failure> {
    match data_filter(search)?.parse(filter, ()).await {
        Err(error) if error.status() == 422 => Ok(None),
        other => Ok(Some(other?)),
    }
}

#[test]
fn query_conditions() {
    run_async("query-conditions", async |file, case| {
        let (setup, db, from) = (
            setup_of(file, case)?,
            database().await?,
            text(case, "from")?,
        );
        fill(&db, setup).await?;
        let (mut all, mut joins) = (Where::all([]), Vec::new());
        if let Some(filter) = case.get("filter") {
            match from_filter(&setup["searchModel"], filter).await? {
                Some(condition) => all = condition,
                None => return compare(&json!({ "refused": true }), &case["expect"]),
            }
        }
        for call in items(&case["calls"]) {
            let (args, given) = (texts(&call["args"]), || condition(from, &call["args"][0]));
            let mut join = |kind| joins.push((kind, args[0].to_owned(), args[1].to_owned()));
            match text(call, "method")? {
                "where" => all = given()?,
                "andWhere" => all = Where::all([all, given()?]),
                "orWhere" => all = Where::any([all, given()?]),
                "filterWhere" => all = given()?.skip_empty(),
                "andFilterWhere" => all = Where::all([all, given()?.skip_empty()]),
                "orFilterWhere" => all = Where::any([all, given()?.skip_empty()]),
                "andFilterCompare" => {
                    all = Where::all([
                        all,
                        Where::compare(column(from, args[0])?, args[1]).skip_empty(),
                    ]);
                }
                "innerJoin" => join(JoinType::InnerJoin),
                "leftJoin" => join(JoinType::LeftJoin),
                other => return Err(format!("there is no method {other}").into()),
            }
        }
        compare(&ids(&db, from, &joins, all).await?, &case["expect"])
    });
}
