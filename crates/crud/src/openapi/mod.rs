//! An OpenAPI 3.1 document, derived from the controllers, their rules and filters, and the records.

mod operation;
mod schemas;

use serde_json::{Map, Value, json};
use yiron_core::__private::Component;
use yiron_core::Result;
use yiron_macros::controller;
use yiron_orm::record::ActiveRecord;
use yiron_web::Context;
use yiron_web::response::Response;

use schemas::{Schemas, Shape};

/// What a generic REST action says about itself.
pub(crate) struct Description {
    kind: Kind,
    shape: fn(&mut Schemas, Option<&str>) -> Shape,
}

pub(crate) enum Kind {
    Index {
        parameters: Vec<Value>,
        envelope: Option<String>,
    },
    View,
    Write {
        is_new: bool,
        scenario: Option<String>,
    },
    Delete,
}

impl Description {
    pub(crate) fn of<R: ActiveRecord>(kind: Kind) -> Self {
        Self {
            kind,
            shape: Schemas::shape::<R>,
        }
    }
}

/// Describes the REST controllers of its module, and of the modules below it.
#[derive(Component)]
pub struct OpenApiController {
    /// By default the application's name.
    #[config]
    title: Option<String>,
    #[config]
    description: Option<String>,
}

#[controller]
impl OpenApiController {
    #[action]
    async fn index(&self, cx: &Context) -> Result<Response> {
        let (mut schemas, mut paths, mut schemes) = (Schemas::new(), Map::new(), Map::new());
        for action in cx
            .rest_operations()
            .await?
            .iter()
            .filter(|it| !it.route.ends_with("/options"))
        {
            schemes.extend(action.schemes.iter().cloned());
            for (path, method, operation) in operation::all(action, &mut schemas) {
                // The first rule for a path and method is the one that is used.
                if let Value::Object(methods) = paths.entry(path).or_insert(json!({})) {
                    methods.entry(method).or_insert(operation);
                }
            }
        }
        let mut info = json!({ "title": self.title.as_deref().unwrap_or(cx.app().name()), "version": cx.module().version() });
        self.description
            .iter()
            .for_each(|text| info["description"] = json!(text));
        let base = Some(cx.url().base())
            .filter(|it| !it.is_empty())
            .unwrap_or_else(|| "/".to_owned());
        let components = json!({ "schemas": schemas.all, "securitySchemes": schemes });
        Response::formatted(
            "json",
            json!({ "openapi": "3.1.0", "info": info, "servers": [{ "url": base }], "paths": paths, "components": components }),
        )
    }
}
