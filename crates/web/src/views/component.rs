//! The `view` component.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Deserialize;
use yiron_core::check::Mistake;
use yiron_core::class::{ClassBuilder, Component};
use yiron_core::di::{Plan, Recipe};
use yiron_core::events::Events;

use super::folders::Setup;
use super::templates::Templates;
use super::theme::{Theme, folder};
use super::{AfterRender, BeforeRender, BeginPage, EndPage};
use crate::widgets::{TemplateWidget, Widget};

/// Themes, widgets and the events of rendering. It is the component `view`.
pub struct View {
    pub(super) params: tera::Map,
    pub(crate) widgets: HashMap<String, Arc<dyn Widget>>,
    events: Events,
}

/// The plugin lays its config under the application's.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Preset {
    Bootstrap5,
}

impl Component for View {
    fn describe(class: ClassBuilder<Self>) -> ClassBuilder<Self> {
        class
            .triggers::<BeforeRender>()
            .triggers::<AfterRender>()
            .triggers::<BeginPage>()
            .triggers::<EndPage>()
    }

    fn plan(plan: &mut Plan) -> Recipe<Self> {
        plan.optional::<Option<Preset>>("preset", || None);
        let params: serde_json::Map<String, serde_json::Value> =
            plan.optional("params", Default::default);
        let params = tera::Value::try_from_serializable(&params)
            .ok()
            .and_then(tera::Value::into_map)
            .unwrap_or_default();
        let mut setup = Setup {
            theme: plan.optional("theme", || None),
            ..Setup::default()
        };
        for (name, config) in plan.table("themes") {
            setup.themes.insert(name, Theme::read(plan, &config));
        }
        if let Some(name) = setup.theme.take_if(|name| !setup.themes.contains_key(name)) {
            plan.report(
                Mistake::new(
                    &plan.origin_of("theme"),
                    format!("`themes` has no `{name}`"),
                )
                .suggest(&name, setup.themes.keys()),
            );
        }
        for written in plan.optional::<Vec<String>>("paths", Vec::new) {
            setup
                .paths
                .extend(folder(plan, &written, &plan.origin_of("paths")));
        }
        let (names, widgets): (_, Vec<_>) = widgets(plan).into_iter().unzip();
        setup.widgets = names;
        let parts = (
            params,
            setup.widgets.clone(),
            Recipe::<Vec<_>>::from_iter(widgets),
            plan.dependency::<Events>(None, None),
        );
        *plan.shared::<Templates>().setup.lock() = setup;
        Recipe::new(
            parts,
            |(params, names, widgets, events), scope| async move {
                let widgets = names.into_iter().zip(widgets.make(&scope).await?).collect();
                Ok(Self {
                    params,
                    widgets,
                    events: events.make(&scope).await?,
                })
            },
        )
    }
}

/// Those that `widgets` names, and each class under its own name. An application's class takes the
/// place of a built-in one.
fn widgets(plan: &mut Plan) -> indexmap::IndexMap<String, Recipe<Arc<dyn Widget>>> {
    let mut all = indexmap::IndexMap::new();
    for (name, config) in plan.table("widgets") {
        if name.starts_with(|c: char| c.is_ascii_uppercase())
            && name.chars().all(|c| c.is_ascii_alphanumeric())
        {
            all.insert(
                name,
                plan.object_or_of::<dyn Widget, TemplateWidget>(config),
            );
        } else {
            plan.report(Mistake::new(
                config.origin(),
                "a widget is named as a class is, such as `PriceTag`",
            ));
        }
    }
    let mut classes: Vec<_> = plan
        .classes()
        .filter(|it| it.is::<dyn Widget>() && !it.is::<TemplateWidget>())
        .cloned()
        .collect();
    classes.retain(|class| !all.contains_key(class.name()));
    classes.sort_by_key(|class| (class.path().starts_with("yiron_"), class.path().to_owned()));
    for class in classes {
        if !all.contains_key(class.name()) {
            let config = yiron_core::config::Config::empty(class.origin());
            all.insert(class.name().to_owned(), plan.part(class, config));
        } else if !class.path().starts_with("yiron_") {
            plan.report(Mistake::new(
                class.origin(),
                "another widget has this name; say in `view.widgets` which is which",
            ));
        }
    }
    all
}

impl View {
    /// The handlers of `BeforeRender`, `AfterRender`, `BeginPage` and `EndPage`.
    pub fn events(&self) -> &Events {
        &self.events
    }
}
