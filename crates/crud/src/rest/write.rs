//! Creates or changes a resource.

use serde_json::json;
use yiron_core::di::Plan;
use yiron_core::model::Model;
use yiron_core::{Error, Result};
use yiron_orm::query::Query;
use yiron_web::__private::usual_verbs;
use yiron_web::Context;
use yiron_web::http::StatusCode;
use yiron_web::response::Response;
use yiron_web::url::Route;

use super::export::Selection;
use crate::Resource;
use crate::access::{Access, Call, Generic, Outline, key_of};
use crate::openapi::{Description, Kind};
use crate::writing::plan_scenario;

/// Refuses a body that would be passed over, since the client would take a 200 for a change.
fn load(cx: &Context, record: &mut impl Model) -> Result<()> {
    let kind = cx
        .request()
        .header("content-type")
        .unwrap_or_default()
        .to_ascii_lowercase();
    let kind = kind.split(';').next().unwrap_or_default().trim();
    let is_known = kind.ends_with("+json")
        || ["application/json", "application/x-www-form-urlencoded"].contains(&kind);
    if !is_known && !cx.request().body().is_empty() {
        return Err(Error::new(415, "The body must be JSON or a form."));
    }
    if !cx.post().is_object() {
        return Err(Error::bad_request("The body must be an object."));
    }
    // An empty body counts as loaded too, so that a required number is missed and not taken for 0.
    if !record.load_as(cx.post(), "") {
        record.load_as(&json!({ "body": {} }), "body");
    }
    Ok(())
}

async fn write<C: Resource>(
    call: Call<'_, C>,
    is_new: bool,
    scenario: Option<&str>,
) -> Result<Response> {
    let (cx, selection, mut record) = (
        call.cx,
        Selection::of(call.cx)?,
        call.editable(is_new, scenario).await?,
    );
    load(cx, &mut record)?;
    if !call.save(&mut record).await? {
        return super::invalid(record.errors());
    }
    // So that it shows as it does in `view`.
    let (id, record) = (
        key_of(&record).join(","),
        call.reread(&record).await?.unwrap_or(record),
    );
    let response = Response::data(selection.complete(record, &call.db).await?)?;
    match is_new {
        true => response.with_status(StatusCode::CREATED).with_header(
            "location",
            &cx.url().absolute().to(Route::new("view").with("id", id))?,
        ),
        false => Ok(response),
    }
}

macro_rules! write_action {
    ($(#[$doc:meta])* $name:ident, $id:literal $(, $scope:ident)?) => {
        $(#[$doc])*
        /// Input that is not valid is a 422 with a list of the errors.
        #[must_use]
        pub struct $name<C: Resource> {
            access: Access<C>,
            scenario: Option<String>,
        }

        generic_action!($name $(, $scope)?);

        impl<C: Resource> Default for $name<C> {
            fn default() -> Self {
                Self { access: Access::default(), scenario: None }
            }
        }

        impl<C: Resource> $name<C> {
            /// Loads and validates the record in this scenario.
            pub fn scenario(self, scenario: &str) -> Self {
                Self { scenario: Some(scenario.to_owned()), ..self }
            }
        }

        impl<C: Resource> Generic<C> for $name<C> {
            fn access(&mut self) -> &mut Access<C> {
                &mut self.access
            }

            fn plan(&mut self, plan: &mut Plan, outline: &mut Outline) {
                plan_scenario::<C::Record>(plan, &mut self.scenario);
                let (is_new, scenario) = ($id == "create", self.scenario.clone());
                outline.params = if is_new { &[] } else { &["id"] };
                outline.verbs = usual_verbs($id);
                outline.description = Some(Description::of::<C::Record>(Kind::Write { is_new, scenario }));
            }

            async fn run(&self, call: Call<'_, C>) -> Result<Response> {
                write(call, $id == "create", self.scenario.as_deref()).await
            }
        }
    };
}

write_action! {
    /// Makes a record from the body, and answers 201 with it and its address.
    CreateAction, "create"
}

write_action! {
    /// Changes the attributes that the body has, and answers with the record.
    UpdateAction, "update", scope
}
