//! Actions that answer with pages.

mod delete;
mod form;
mod list;
mod view;

use yiron_core::Result;
use yiron_web::controllers::Actions;
use yiron_web::response::Response;
use yiron_web::views::{ViewData, ViewName};

pub use delete::DeleteAction;
pub use form::{CreateAction, UpdateAction};
pub use list::{ListAction, Search};
pub use view::ViewAction;

use crate::Resource;
use crate::access::{Call, Outline};

/// `index`, `view`, `create`, `update` and `delete`, with their usual settings.
pub fn actions<C: Resource>() -> Actions {
    Actions::new()
        .with("index", ListAction::<C>::new())
        .with("view", ViewAction::<C>::new())
        .with("create", CreateAction::<C>::new())
        .with("update", UpdateAction::<C>::new())
        .with("delete", DeleteAction::<C>::new())
}

fn plan_view(plan: &mut yiron_core::di::Plan, outline: &mut Outline, view: &mut ViewName) {
    *view = plan.optional("view", || view.clone());
    outline.view = Some(view.as_str().to_owned());
}

async fn render<C: Resource>(
    call: &Call<'_, C>,
    view: &ViewName,
    data: ViewData,
) -> Result<Response> {
    call.cx
        .render(
            view,
            call.controller
                .view_data(call.cx, &call.action(), data)
                .await?,
        )
        .await
}
