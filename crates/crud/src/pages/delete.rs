//! Deletes a record.

use yiron_core::Result;
use yiron_core::di::Plan;
use yiron_orm::query::Query;
use yiron_web::http::Method;
use yiron_web::response::Response;
use yiron_web::url::Route;

use crate::Resource;
use crate::access::{Access, Call, Generic, Outline};

/// Deletes the record on a POST, and redirects to `index`.
#[must_use]
pub struct DeleteAction<C: Resource> {
    access: Access<C>,
    return_to: String,
}

generic_action!(DeleteAction, scope);

impl<C: Resource> Default for DeleteAction<C> {
    fn default() -> Self {
        Self {
            access: Access::default(),
            return_to: "index".to_owned(),
        }
    }
}

impl<C: Resource> DeleteAction<C> {
    /// Redirects to another route.
    pub fn return_to(self, route: &str) -> Self {
        Self {
            return_to: route.to_owned(),
            ..self
        }
    }
}

impl<C: Resource> Generic<C> for DeleteAction<C> {
    fn access(&mut self) -> &mut Access<C> {
        &mut self.access
    }

    fn plan(&mut self, plan: &mut Plan, outline: &mut Outline) {
        self.return_to = plan.optional("return_to", || self.return_to.clone());
        (outline.params, outline.verbs) = (&["id"], &[Method::POST, Method::DELETE]);
        outline.route = Some((self.return_to.clone(), "return_to"));
    }

    async fn run(&self, call: Call<'_, C>) -> Result<Response> {
        call.delete().await?;
        call.cx.redirect(Route::new(&self.return_to))
    }
}
