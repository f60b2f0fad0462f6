//! Pages that are only a template.

use async_trait::async_trait;
use yiron_core::__private::Component;
use yiron_core::Result;

use super::{ViewData, ViewName};
use crate::Context;
use crate::controllers::Action;
use crate::response::Response;

/// Renders the view that the parameter `view` names, from the controller's folder `pages`.
#[derive(Component)]
#[component(implements(Action))]
pub struct ViewAction {
    #[config(default = ViewName::from("pages"))]
    view_prefix: ViewName,
    #[config(default = "view")]
    view_param: String,
    #[config(default = "index")]
    default_view: String,
    #[config]
    layout: Option<ViewName>,
}

#[async_trait]
impl Action for ViewAction {
    async fn run(&self, cx: &Context) -> Result<Response> {
        let name = cx
            .param::<Option<String>>(&self.view_param)?
            .filter(|it| !it.is_empty());
        let view = ViewName::within(
            &self.view_prefix,
            name.as_ref().unwrap_or(&self.default_view),
        )?;
        if let Some(layout) = &self.layout {
            cx.set_layout(layout);
        }
        cx.render(view, ViewData::new()).await
    }
}
