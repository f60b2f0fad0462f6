//! The operations of one action.

use serde_json::{Map, Value, json};
use yiron_web::__private::RestOperation;
use yiron_web::http::Method;

use super::schemas::{Schemas, Shape, reference};
use super::{Description, Kind};
use crate::rest::MAX_DEPTH;

/// A pattern as a path of OpenAPI, and the names of its parameters.
fn template(pattern: &str) -> (String, Vec<&str>) {
    let (mut pieces, mut names) = (pattern.split('<'), Vec::new());
    let mut path = format!("/{}", pieces.next().unwrap_or_default());
    for (inside, rest) in pieces.filter_map(|piece| piece.split_once('>')) {
        let name = inside.split(':').next().unwrap_or(inside);
        path += &format!("{{{name}}}{rest}");
        names.push(name);
    }
    (path, names)
}

fn response(description: &str, schema: Value) -> Value {
    let mut xml = json!({ "allOf": [schema], "xml": { "name": "response" } });
    if schema["type"] == "array" {
        xml["xml"]["wrapped"] = json!(true);
    }
    json!({ "description": description, "content": { "application/json": { "schema": schema }, "application/xml": { "schema": xml } } })
}

fn error(description: &str) -> Value {
    response(description, reference("Error"))
}

fn headers(names: &[&str], kind: &str) -> Map<String, Value> {
    names
        .iter()
        .map(|name| {
            (
                (*name).to_owned(),
                json!({ "required": true, "schema": { "type": kind } }),
            )
        })
        .collect()
}

fn selection(shape: &Shape) -> Vec<Value> {
    let below = format!("A dot goes into a relation, up to {MAX_DEPTH} deep.");
    let parameter = |(name, names): (&str, &Vec<String>)| {
        let description = format!("With commas between them: {}. {below}", names.join(", "));
        (!names.is_empty()).then(|| json!({ "name": name, "in": "query", "description": description, "schema": { "type": "string" }, "example": names[0] }))
    };
    [("fields", &shape.fields), ("expand", &shape.expand)]
        .into_iter()
        .filter_map(parameter)
        .collect()
}

fn page(item: Value, envelope: Option<&String>) -> Value {
    let items = json!({ "type": "array", "items": item });
    let wrapped = |name: &String| {
        json!({
            "type": "object",
            "required": [name, "_links", "_meta"],
            "properties": {
                name: items,
                "_links": { "type": "object", "additionalProperties": { "type": "object", "properties": { "href": { "type": "string" } } } },
                "_meta": { "type": "object", "additionalProperties": { "type": "integer" } },
            },
        })
    };
    let mut page = response(
        "A page of the records",
        envelope.map_or(items.clone(), wrapped),
    );
    let mut all = headers(
        &[
            "X-Pagination-Total-Count",
            "X-Pagination-Page-Count",
            "X-Pagination-Current-Page",
            "X-Pagination-Per-Page",
        ],
        "integer",
    );
    all.extend(headers(&["Link"], "string"));
    page["headers"] = all.into();
    page
}

/// What is known about a generic action.
fn generic(kind: &Kind, shape: &Shape) -> Value {
    let (name, record, mut parameters) = (&shape.name, reference(&shape.name), selection(shape));
    let (invalid, missing) = (
        response("The input is not valid", reference("ValidationErrors")),
        error("There is no such record"),
    );
    match kind {
        Kind::Index {
            parameters: own,
            envelope,
        } => {
            parameters.extend_from_slice(own);
            json!({ "summary": format!("List {name} records"), "parameters": parameters, "responses": { "200": page(record, envelope.as_ref()), "422": invalid } })
        }
        Kind::View => {
            json!({ "summary": format!("Read one {name}"), "parameters": parameters, "responses": { "200": response("The record", record), "404": missing } })
        }
        Kind::Delete => {
            json!({ "summary": format!("Delete one {name}"), "parameters": [], "responses": { "204": { "description": "It is deleted" }, "404": missing } })
        }
        Kind::Write { is_new, .. } => {
            let (mut input, mut saved) = (
                json!({ "type": "object", "properties": shape.input }),
                response("The record as it is saved", record),
            );
            let (summary, responses) = if *is_new {
                (input["required"], saved["headers"]) = (
                    json!(shape.required),
                    headers(&["Location"], "string").into(),
                );
                ("Create", json!({ "201": saved, "422": invalid }))
            } else {
                (
                    "Change",
                    json!({ "200": saved, "404": missing, "422": invalid }),
                )
            };
            let body = json!({ "content": { "application/json": { "schema": input } } });
            json!({ "summary": format!("{summary} one {name}"), "parameters": parameters, "requestBody": body, "responses": responses })
        }
    }
}

/// Adds what the filters say.
fn guard(operation: &mut Value, action: &RestOperation) {
    if !action.schemes.is_empty() {
        let each = action.schemes.iter().map(|(name, _)| json!({ name: [] }));
        operation["security"] = each
            .chain((!action.needs_login).then(|| json!({})))
            .collect();
    }
    if action.needs_login {
        operation["responses"]["401"] = error("The credentials are missing or not valid");
    }
    if action.is_limited {
        operation["responses"]["429"] = error("The rate limit is used up");
    }
    // Filters and access checks can refuse with any status.
    operation["responses"]["4XX"] = error("The request is refused");
}

/// A path, a method and an operation for each rule of the action, or for its route if it has none.
pub(super) fn all(action: &RestOperation, schemas: &mut Schemas) -> Vec<(String, String, Value)> {
    let described = action
        .description
        .as_ref()
        .and_then(|it| it.downcast_ref::<Description>())
        .map(|Description { kind, shape }| {
            (
                kind,
                shape(
                    schemas,
                    if let Kind::Write { scenario, .. } = kind {
                        scenario.as_deref()
                    } else {
                        None
                    },
                ),
            )
        });
    let mut base = match &described {
        Some((kind, shape)) => generic(kind, shape),
        None => {
            json!({ "parameters": [], "responses": { "2XX": { "description": "What the action gives" } } })
        }
    };
    base["tags"] = json!([action.controller]);
    guard(&mut base, action);

    let local = action
        .addresses
        .iter()
        .filter(|it| !it.pattern.contains("//"));
    let mut addresses: Vec<_> = local
        .map(|it| ([&*it.pattern, &it.suffix].concat(), &it.verbs[..]))
        .collect();
    if action.addresses.is_empty() {
        addresses.push((action.route.clone(), &[]));
    }
    let mut found = Vec::new();
    for (pattern, verbs) in &addresses {
        let (path, in_path) = template(pattern);
        let verbs = [verbs, action.verbs]
            .into_iter()
            .find(|it| !it.is_empty())
            .unwrap_or(&[Method::GET]);
        for verb in verbs.iter().filter(|verb| **verb != Method::HEAD) {
            let mut operation = base.clone();
            let names = in_path
                .iter()
                .chain(action.params.iter().filter(|name| !in_path.contains(name)));
            let parameters = names.map(|name| {
                let id = described.as_ref().filter(|_| *name == "id").map(|(_, shape)| shape.id.clone());
                let (is_in_path, is_id) = (in_path.contains(name), id.is_some());
                json!({ "name": name, "in": if is_in_path { "path" } else { "query" }, "required": is_in_path || is_id, "schema": id.unwrap_or(json!({ "type": "string" })) })
            });
            operation["parameters"] = parameters
                .chain(base["parameters"].as_array().into_iter().flatten().cloned())
                .collect();
            let number = if found.is_empty() {
                String::new()
            } else {
                format!(".{}", found.len() + 1)
            };
            operation["operationId"] = json!(action.route.replace('/', ".") + &number);
            found.push((path.clone(), verb.as_str().to_ascii_lowercase(), operation));
        }
    }
    found
}
