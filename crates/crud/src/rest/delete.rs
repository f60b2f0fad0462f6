//! Deletes a resource.

use yiron_core::Result;
use yiron_core::di::Plan;
use yiron_orm::query::Query;
use yiron_web::__private::usual_verbs;
use yiron_web::http::StatusCode;
use yiron_web::response::Response;

use crate::Resource;
use crate::access::{Access, Call, Generic, Outline};
use crate::openapi::{Description, Kind};

/// Deletes a record, and answers 204.
#[must_use]
pub struct DeleteAction<C: Resource> {
    access: Access<C>,
}

generic_action!(DeleteAction, scope);

impl<C: Resource> Default for DeleteAction<C> {
    fn default() -> Self {
        Self {
            access: Access::default(),
        }
    }
}

impl<C: Resource> Generic<C> for DeleteAction<C> {
    fn access(&mut self) -> &mut Access<C> {
        &mut self.access
    }

    fn plan(&mut self, _: &mut Plan, outline: &mut Outline) {
        (outline.params, outline.verbs) = (&["id"], usual_verbs("delete"));
        outline.description = Some(Description::of::<C::Record>(Kind::Delete));
    }

    async fn run(&self, call: Call<'_, C>) -> Result<Response> {
        call.delete().await?;
        Ok(Response::default().with_status(StatusCode::NO_CONTENT))
    }
}
