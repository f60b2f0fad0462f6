//! One resource.

use yiron_core::Result;
use yiron_core::di::Plan;
use yiron_orm::query::Query;
use yiron_web::__private::usual_verbs;
use yiron_web::response::Response;

use super::export::Selection;
use crate::Resource;
use crate::access::{Access, Call, Generic, Outline};
use crate::openapi::{Description, Kind};

/// Answers with a record.
#[must_use]
pub struct ViewAction<C: Resource> {
    access: Access<C>,
}

generic_action!(ViewAction, scope);

impl<C: Resource> Default for ViewAction<C> {
    fn default() -> Self {
        Self {
            access: Access::default(),
        }
    }
}

impl<C: Resource> Generic<C> for ViewAction<C> {
    fn access(&mut self) -> &mut Access<C> {
        &mut self.access
    }

    fn plan(&mut self, _: &mut Plan, outline: &mut Outline) {
        (outline.params, outline.verbs) = (&["id"], usual_verbs("view"));
        outline.description = Some(Description::of::<C::Record>(Kind::View));
    }

    async fn run(&self, call: Call<'_, C>) -> Result<Response> {
        Response::data(
            Selection::of(call.cx)?
                .complete(call.find().await?, &call.db)
                .await?,
        )
    }
}
