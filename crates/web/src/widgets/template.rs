//! A widget that is a template.

use serde_json::{Map, Value};
use yiron_core::__private::{Registration, inventory};
use yiron_core::Result;
use yiron_core::class::{Class, ClassBuilder, Component};
use yiron_core::di::{Plan, Recipe};

use super::{Call, Widget};
use crate::html::Html;
use crate::views::templates::Templates;
use crate::views::{ViewData, ViewName};

/// Renders `view` with `body`, `model`, and the options that `options` names with their defaults.
#[derive(Clone)]
pub(crate) struct TemplateWidget {
    view: ViewName,
    options: Map<String, Value>,
}

impl Component for TemplateWidget {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class.implements::<dyn Widget>(|it| it)
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        let options = plan.optional("options", Map::new);
        let view = plan.required::<String>("view").map(|name| {
            // It is the same view from whichever template the widget is called.
            let name = if name.starts_with('@') {
                name
            } else {
                format!("//{}", name.trim_start_matches('/'))
            };
            Templates::expect(plan, None, &name, false, &plan.origin_of("view"));
            ViewName::configured(&name)
        });
        view.map(|view| Self { view, options }).into()
    }
}

inventory::submit!(Registration(Class::of::<TemplateWidget>));

impl Widget for TemplateWidget {
    fn run(&self, call: &Call) -> Result<Html> {
        let mut data = ViewData::new()
            .with("body", &call.body().unwrap_or_default())
            .with("model", &call.model);
        for (name, default) in &self.options {
            let given = call.value(name.clone());
            data = data.with_value(
                name.to_owned(),
                given
                    .cloned()
                    .map_or_else(|| tera::Value::try_from_serializable(default), Ok)?,
            );
        }
        call.render(&self.view, data)
    }
}
