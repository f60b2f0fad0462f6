//! JSON Schemas of records: what is shown from their types, and what is taken from their rules too.

use std::any::type_name;
use std::collections::HashMap;

use sea_orm::{ColumnTrait, ColumnType};
use serde_json::{Map, Value, json};
use yiron_core::class::short_name;
use yiron_orm::__private::{RelationVisitor, column_of, key_attributes};
use yiron_orm::record::ActiveRecord;
use yiron_orm::relations::Relation;

/// The named schemas of a document.
pub(super) struct Schemas {
    pub(super) all: Map<String, Value>,
    /// The name of each class's schema, by the path of the class.
    names: HashMap<&'static str, String>,
}

/// What operations need to know about a class.
pub(super) struct Shape {
    pub(super) name: String,
    pub(super) id: Value,
    pub(super) fields: Vec<String>,
    pub(super) expand: Vec<String>,
    pub(super) input: Map<String, Value>,
    pub(super) required: Vec<String>,
}

pub(super) fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

fn attribute<R: ActiveRecord>(blank: &R, name: &str) -> Value {
    let position = blank.attributes().iter().position(|other| *other == name);
    let mut schema = position
        .and_then(|at| blank.slot(at))
        .map_or(json!({}), |slot| slot.schema());
    match column_of::<R>(name).map(|column| column.def().get_column_type().clone()) {
        Some(ColumnType::TimestampWithTimeZone) => schema["format"] = json!("date-time"),
        Some(ColumnType::Date) => schema["format"] = json!("date"),
        Some(ColumnType::Uuid) => schema["format"] = json!("uuid"),
        _ => {}
    }
    schema
}

/// Adds what a rule says, as it is described for the browser.
fn constrain(schema: &mut Value, rule: &Value) {
    let mut set = |key: &str, value: &Value| {
        if !value.is_null() {
            schema[key] = value.clone();
        }
    };
    match rule["kind"].as_str().unwrap_or_default() {
        "string" => [
            ("minLength", "min"),
            ("maxLength", "max"),
            ("minLength", "length"),
            ("maxLength", "length"),
        ]
        .iter()
        .for_each(|(key, option)| set(key, &rule[option])),
        "number" => [("minimum", "min"), ("maximum", "max")]
            .iter()
            .for_each(|(key, option)| set(key, &rule[option])),
        "one_of" if rule["negate"].is_null() && rule["allow_list"].is_null() => {
            set("enum", &rule["values"])
        }
        "matches" if rule["negate"].is_null() => set("pattern", &rule["pattern"]),
        "email" if rule["allow_name"].is_null() => set("format", &json!("email")),
        "url" if rule["default_scheme"].is_null() => set("format", &json!("uri")),
        "default_value" => set("default", &rule["with"][0]),
        "each" if schema["items"].is_object() => constrain(&mut schema["items"], &rule["rule"]),
        _ => {}
    }
}

impl Schemas {
    pub(super) fn new() -> Self {
        let (text, number) = (json!({ "type": "string" }), json!({ "type": "integer" }));
        let error = json!({
            "type": "object",
            "required": ["name", "message", "code", "status"],
            "properties": { "name": text, "message": text, "code": number, "status": number },
        });
        let item = json!({ "type": "object", "required": ["field", "message"], "properties": { "field": text, "message": text } });
        let all = [
            ("Error".to_owned(), error),
            (
                "ValidationErrors".to_owned(),
                json!({ "type": "array", "items": item }),
            ),
        ];
        Self {
            all: Map::from_iter(all),
            names: HashMap::new(),
        }
    }

    /// The name of the schema of what `R` shows. No field is required, since `fields` can leave out any.
    fn output<R: ActiveRecord>(&mut self) -> String {
        if let Some(name) = self.names.get(type_name::<R>()) {
            return name.clone();
        }
        let (own, blank) = (short_name(type_name::<R>()), R::new());
        let mut names = (1..).map(|number| {
            if number == 1 {
                own.to_owned()
            } else {
                format!("{own}{number}")
            }
        });
        let name = names
            .find(|name| !self.all.contains_key(name))
            .unwrap_or_default();
        self.names.insert(type_name::<R>(), name.clone());
        self.all.insert(name.clone(), Value::Null);
        let exports = blank.definition().exports().into_iter();
        let properties = exports.map(|(field, _, is_computed)| {
            (
                field.to_owned(),
                if is_computed {
                    json!({})
                } else {
                    attribute(&blank, field)
                },
            )
        });
        let mut relations = Relations {
            properties: properties.collect(),
            schemas: self,
        };
        R::visit_relations(&mut relations);
        let schema = json!({ "type": "object", "properties": relations.properties });
        self.all.insert(name.clone(), schema);
        name
    }

    pub(super) fn shape<R: ActiveRecord>(&mut self, scenario: Option<&str>) -> Shape {
        let (mut blank, mut input, mut required) = (R::new(), Map::new(), Vec::new());
        scenario
            .into_iter()
            .for_each(|scenario| blank.set_scenario(scenario));
        for name in blank.safe_attributes() {
            let mut schema = attribute(&blank, &name);
            for rule in blank
                .browser_rules(&name)
                .iter()
                .filter(|rule| rule["when"].is_null())
            {
                constrain(&mut schema, rule);
                if rule["kind"] == "required"
                    && schema["default"].is_null()
                    && !required.contains(&name)
                {
                    required.push(name.clone());
                }
            }
            if required.contains(&name)
                && schema["type"] == "string"
                && schema["minLength"].is_null()
            {
                schema["minLength"] = json!(1);
            }
            if blank.definition().is_secret(&name) {
                schema["writeOnly"] = json!(true);
            }
            input.insert(name, schema);
        }
        let id = match key_attributes::<R>()[..] {
            [name] => attribute(&blank, name),
            ref names => json!({ "type": "string", "description": names.join(",") }),
        };
        let [fields, expand] = [false, true].map(|is_extra| {
            blank
                .definition()
                .exports()
                .iter()
                .filter(|it| it.1 == is_extra)
                .map(|it| it.0.to_owned())
                .collect()
        });
        Shape {
            name: self.output::<R>(),
            id,
            fields,
            expand,
            input,
            required,
        }
    }
}

struct Relations<'s> {
    schemas: &'s mut Schemas,
    properties: Map<String, Value>,
}

impl<E> RelationVisitor<E> for Relations<'_> {
    fn visit<C: ActiveRecord>(&mut self, name: &'static str, is_many: bool, _: Relation<E, C>) {
        if let Some(schema) = self.properties.get_mut(name) {
            let one = reference(&self.schemas.output::<C>());
            *schema = if is_many {
                json!({ "type": "array", "items": one })
            } else {
                json!({ "anyOf": [one, { "type": "null" }] })
            };
        }
    }
}
