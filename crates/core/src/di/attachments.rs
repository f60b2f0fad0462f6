//! Plans `on.<event>` and `as.<name>`.

use std::sync::Arc;

use super::declarations::{Declared, Wanted};
use super::{Plan, Recipe};
use crate::Result;
use crate::check::Mistake;
use crate::class::Class;
use crate::config::Config;
use crate::events::behavior::{AnyBehavior, Handled};
use crate::events::{AnyHandler, Behaviors, EventType, Events, Position};

#[derive(Clone)]
pub(crate) enum Attachment {
    /// Goes to the given list, if any, in place of the object's own.
    Handler(AnyHandler, Position, Option<Events>),
    Behavior(String, Arc<dyn AnyBehavior>),
    /// Drops a behaviour that the class declares.
    Unset(String),
    /// Called for each object, so that objects do not share their behaviours' state.
    Declared(fn() -> Behaviors),
}

impl Attachment {
    pub(super) fn attach(self, events: &Events) -> Result<()> {
        match self {
            Self::Handler(handler, position, list) => {
                list.as_ref().unwrap_or(events).insert(handler, position);
                Ok(())
            }
            Self::Behavior(name, behavior) => events.attach(Some(&name), behavior),
            Self::Unset(name) => {
                events.detach_behavior(&name);
                Ok(())
            }
            Self::Declared(behaviors) => events.attach_behaviors(behaviors()),
        }
    }
}

impl Plan<'_> {
    /// The class's own behaviours, then `on` and `as` in the order they were written.
    pub(super) fn attachments(&mut self, class: &Class) -> Vec<Recipe<Attachment>> {
        let mut recipes = Vec::new();
        if let Some(behaviors) = class.behaviors {
            for (_, behavior) in behaviors().0 {
                if let Some(reason) = behavior.bind().handled().idle_reason(&class.events) {
                    self.report(Mistake::new(&class.origin.child("behaviors"), reason));
                }
            }
            recipes.push(Recipe::ready(Attachment::Declared(behaviors)));
        }
        let config = self.config.clone();
        for (key, table) in config
            .entries()
            .filter(|(key, _)| matches!(*key, "on" | "as"))
        {
            self.known_keys.push(key.to_owned());
            if class.events.is_empty() {
                let message = format!("{} triggers no events, so it takes no `{key}`", self.title);
                self.report(Mistake::new(table.origin(), message));
                continue;
            }
            if key == "as" {
                let unset = table.unset_keys().into_iter();
                recipes.extend(unset.map(|name| Recipe::ready(Attachment::Unset(name.to_owned()))));
            }
            for (name, value) in self.planner.entries(table) {
                if key == "as" {
                    recipes.extend(self.behavior(name, value, &class.events));
                } else if class.events.iter().any(|event| event.name() == name) {
                    let triggered = |event: &EventType| class.events.contains(event);
                    recipes.extend(self.handlers(name, value, &triggered, None));
                } else {
                    let mistake = Mistake::new(
                        value.origin(),
                        format!("{} has no event `{name}`", self.title),
                    );
                    self.report(
                        mistake.suggest_or_list(name, class.events.iter().map(EventType::name)),
                    );
                }
            }
        }
        recipes
    }

    /// The application's `[events]` table, whose handlers hear an event from any sender.
    pub(super) fn global_handlers(&mut self) -> Vec<Recipe<Attachment>> {
        let (table, global) = (
            self.raw("events").unwrap_or_default(),
            self.planner.hub.global.clone(),
        );
        let entries = self.planner.entries(&table).into_iter();
        entries
            .flat_map(|(name, value)| self.handlers(name, value, &|_| true, Some(&global)))
            .collect()
    }

    fn handlers(
        &mut self,
        event: &str,
        value: &Config,
        triggered: &dyn Fn(&EventType) -> bool,
        list: Option<&Events>,
    ) -> Vec<Recipe<Attachment>> {
        let mut recipes = Vec::new();
        for item in value.as_list().unwrap_or(std::slice::from_ref(value)) {
            let Some(Declared { class, mut config }) = self.declare_handler(item) else {
                continue;
            };
            if let Some(handled) = class.fact::<EventType>()
                && (handled.name() != event || !triggered(&handled))
            {
                let message = format!(
                    "`{}` handles `{}`, not this event",
                    class.name(),
                    handled.path
                );
                self.report(Mistake::new(item.origin(), message).suggest(event, [handled.name()]));
            }
            let prepend = config.remove("prepend").and_then(|flag| self.read(&flag));
            let position = if prepend == Some(true) {
                Position::First
            } else {
                Position::Last
            };
            let list = list.cloned();
            recipes.push(
                self.part(class, config)
                    .map(move |handler: Arc<AnyHandler>| {
                        Attachment::Handler(AnyHandler::clone(&handler), position, list.clone())
                    }),
            );
        }
        recipes
    }

    fn declare_handler(&mut self, item: &Config) -> Option<Declared> {
        let mut config = if item.is_table() {
            item.clone()
        } else {
            item.clone().under("handler")
        };
        let Some(name) = config.remove("handler") else {
            self.report(Mistake::new(item.origin(), "the key `handler` is required"));
            return None;
        };
        let class = self
            .planner
            .class(&name, &Wanted::of::<AnyHandler>().called("event handler"))?;
        Some(Declared { class, config })
    }

    fn behavior(
        &mut self,
        name: &str,
        value: &Config,
        triggered: &[EventType],
    ) -> Option<Recipe<Attachment>> {
        let plugins = self.planner.plugins.clone();
        let wanted = Wanted::matching("behaviour", {
            let plugins = plugins.clone();
            move |class| class.is::<dyn AnyBehavior>() || plugins.iter().any(|it| it.adapts(class))
        });
        let Declared { class, config } = self.planner.declare(value, &wanted)?;
        if let Some(reason) = class
            .fact::<Handled>()
            .and_then(|it| it.idle_reason(triggered))
        {
            self.report(Mistake::new(value.origin(), reason));
        }
        let recipe = match plugins.iter().find(|plugin| plugin.adapts(&class)) {
            Some(plugin) => plugin.behavior(self, class, config),
            None => self.part(class, config),
        };
        let name = name.to_owned();
        Some(recipe.map(move |behavior| Attachment::Behavior(name.clone(), behavior)))
    }
}
