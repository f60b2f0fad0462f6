//! `sluggable`.

use serde_json::{Map, Value};
use yiron::orm::prelude::*;

use crate::conditions::database;
use crate::rules::texts;
use crate::runner::{Failure, compare, run_async};
use crate::site::{items, text};

#[record(Sluggable)]
#[sea_orm::model]
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "post")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub title: Option<String>,
    pub category: Option<String>,
    pub blog_id: Option<i64>,
    pub body: Option<String>,
    pub slug: Option<String>,
    pub permalink: Option<String>,
}

impl ActiveModelBehavior for ActiveModel {}

impl ActiveRecord for Sluggable {}

fn behavior(options: &Value, slug: &str) -> Result<SluggableBehavior<Sluggable>, Failure> {
    let columns = |names: &Value| -> Result<Vec<Column>, Failure> {
        let names = names
            .as_str()
            .map_or_else(|| texts(names), |name| vec![name]);
        Ok(names
            .into_iter()
            .filter(|it| *it != slug)
            .map(str::parse)
            .collect::<Result<_, _>>()?)
    };
    let mut behavior =
        SluggableBehavior::new(columns(&options["attribute"])?).slug_attribute(slug.parse()?);
    for (name, value) in options
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(_, value)| *value != false)
    {
        behavior = match name.as_str() {
            "attribute" | "slugAttribute" => behavior,
            "ensureUnique" => behavior.ensure_unique(),
            "immutable" => behavior.immutable(),
            "skipOnEmpty" => behavior.skip_on_empty(true),
            "uniqueValidator" => behavior.among(columns(&value["targetAttribute"])?),
            other => return Err(format!("there is no option {other}").into()),
        };
    }
    Ok(behavior)
}

#[test]
fn sluggable() {
    run_async("sluggable", async |_, case| {
        let (db, slug) = (
            database().await?,
            case["behavior"]["slugAttribute"].as_str().unwrap_or("slug"),
        );
        let columns =
            "title TEXT, category TEXT, blog_id INTEGER, body TEXT, slug TEXT, permalink TEXT";
        db.execute_unprepared(&format!(
            "CREATE TABLE post (id INTEGER PRIMARY KEY, {columns})"
        ))
        .await?;
        db.events::<Sluggable>()?
            .attach_behavior("slug", behavior(&case["behavior"], slug)?)?;
        let mut after_each = Vec::new();
        for step in items(&case["steps"]) {
            let id = step["id"].as_i64().ok_or("no id")?;
            let mut post = Sluggable::find_one(&db, id)
                .await?
                .unwrap_or_else(Sluggable::new);
            post.id = id;
            for (name, value) in step["values"].as_object().into_iter().flatten() {
                post.set_attribute(name, value);
            }
            match text(step, "op")? {
                "delete" => post.delete(&db).await?,
                _ => post.save(&db).await?,
            };
            let posts = Sluggable::find().all(&db).await?;
            after_each.push(Map::from_iter(
                posts
                    .iter()
                    .map(|it| (it.id.to_string(), it.attribute_value(slug))),
            ));
        }
        compare(&after_each.into(), &case["expect"]["slugsAfterEachStep"])
    });
}
