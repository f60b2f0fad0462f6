//! The page of one record.

use yiron_core::Result;
use yiron_core::di::Plan;
use yiron_orm::query::Query;
use yiron_web::context;
use yiron_web::response::Response;
use yiron_web::views::ViewName;

use crate::Resource;
use crate::access::{Access, Call, Generic, Outline};

/// Renders `view` with the record as `model`.
#[must_use]
pub struct ViewAction<C: Resource> {
    access: Access<C>,
    view: ViewName,
}

generic_action!(ViewAction, scope);

impl<C: Resource> Default for ViewAction<C> {
    fn default() -> Self {
        Self {
            access: Access::default(),
            view: "view".into(),
        }
    }
}

impl<C: Resource> ViewAction<C> {
    /// Renders another view.
    pub fn view(self, view: impl Into<ViewName>) -> Self {
        Self {
            view: view.into(),
            ..self
        }
    }
}

impl<C: Resource> Generic<C> for ViewAction<C> {
    fn access(&mut self) -> &mut Access<C> {
        &mut self.access
    }

    fn plan(&mut self, plan: &mut Plan, outline: &mut Outline) {
        outline.params = &["id"];
        super::plan_view(plan, outline, &mut self.view);
    }

    async fn run(&self, call: Call<'_, C>) -> Result<Response> {
        super::render(&call, &self.view, context! { model = call.find().await? }).await
    }
}
