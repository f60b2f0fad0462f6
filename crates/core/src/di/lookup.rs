//! Finds the shared object behind a name or a type.

use std::any::TypeId;
use std::sync::Arc;

use super::Dependency;
use super::declarations::{Declared, Entry, Wanted, is_id};
use super::planner::{Key, Planner, ROOT, Role};
use super::slot::Slot;
use crate::check::{Mistake, Origin, quoted};
use crate::class::{Class, short_name};
use crate::config::Config;

impl Planner {
    /// `module`, its parent, and so on up to the application.
    pub(crate) fn lineage(&self, module: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(module), |module| self.modules[*module].parent)
    }

    fn once(
        &mut self,
        key: Key,
        plan: impl FnOnce(&mut Self) -> Option<Arc<Slot>>,
    ) -> Option<Arc<Slot>> {
        if let Some(slot) = self.slots.get(&key) {
            return slot.clone();
        }
        let slot = plan(self);
        self.slots.insert(key, slot.clone());
        slot
    }

    pub(crate) fn module(&mut self, module: usize) -> Option<Arc<Slot>> {
        self.once(Key::Module(module), |planner| {
            let table = &planner.modules[module];
            let label = match module {
                ROOT => "the application".to_owned(),
                _ => format!("the module `{}`", table.unique_id),
            };
            planner.plan_slot(table.own.clone(), module, label, Role::Module)
        })
    }

    pub(crate) fn component(&mut self, module: usize, id: &str) -> Option<Arc<Slot>> {
        self.once(Key::Component(module, id.to_owned()), |planner| {
            let declared = match planner.modules[module].components.get(id) {
                Some(declared) => declared.clone()?,
                // A core component that is needed but not configured says what it lacks.
                None => {
                    let origin = planner.modules[ROOT]
                        .own
                        .config
                        .origin()
                        .child("components")
                        .child(id);
                    Declared {
                        class: planner.container.core.get(id)?.clone(),
                        config: Config::empty(&origin),
                    }
                }
            };
            planner.plan_slot(
                declared,
                module,
                format!("the component `{id}`"),
                Role::Service,
            )
        })
    }

    pub(crate) fn named(&mut self, name: &str) -> Option<Arc<Slot>> {
        self.once(Key::Named(name.to_owned()), |planner| {
            let declared = planner
                .declare_entry(planner.container.named.get(name)?.clone(), &Wanted::any())?;
            planner.plan_slot(
                declared,
                ROOT,
                format!("the definition `{name}`"),
                Role::Service,
            )
        })
    }

    pub(crate) fn binding(&mut self, type_id: TypeId) -> Option<Arc<Slot>> {
        self.once(Key::Type(type_id), |planner| {
            let (path, entry) = planner.container.bindings.get(&type_id)?.clone();
            let wanted = Wanted::of_type(type_id, path);
            if let Entry::Config(config) = &entry
                && let Some(id) = config.as_str().filter(|name| is_id(name))
            {
                let slot = planner.by_name(ROOT, id, config.origin())?;
                let message = format!(
                    "`{id}` has the class `{}`, which is no {}",
                    slot.class.name(),
                    wanted.what
                );
                let slot = slot.class.is_type(type_id).then_some(slot);
                return planner.checked(slot.ok_or_else(|| Mistake::new(config.origin(), message)));
            }
            let declared = planner.declare_entry(entry, &wanted)?;
            // Without config of its own, it is the same object that asking for the class gives.
            if declared.class.type_id.is_some_and(|own| own != type_id)
                && declared.config.entries().next().is_none()
            {
                return planner.of_class(declared.class);
            }
            planner.plan_slot(
                declared,
                ROOT,
                format!("`{}`", short_name(path)),
                Role::Service,
            )
        })
    }

    /// The object that the application itself gets when it asks for the class.
    pub(crate) fn of_class(&mut self, class: Arc<Class>) -> Option<Arc<Slot>> {
        let type_id = class.type_id?;
        let ids = match self.core_id(type_id) {
            Some(id) => vec![id],
            None => self.components_of_type(ROOT, type_id),
        };
        match ids.as_slice() {
            [id] if !self.container.bindings.contains_key(&type_id) => self.component(ROOT, id),
            _ => self.autowired(class),
        }
    }

    /// The container's one object of a class that no component has.
    fn autowired(&mut self, class: Arc<Class>) -> Option<Arc<Slot>> {
        let type_id = class.type_id?;
        if self.container.bindings.contains_key(&type_id) {
            return self.binding(type_id);
        }
        self.once(Key::Type(type_id), |planner| {
            let label = format!("`{}`", class.name());
            planner.plan_slot(Declared::bare(class), ROOT, label, Role::Service)
        })
    }

    fn owner_of(&self, module: usize, id: &str) -> Option<usize> {
        self.lineage(module)
            .find(|module| self.modules[*module].components.contains_key(id))
    }

    pub(crate) fn has_name(&self, module: usize, name: &str) -> bool {
        self.owner_of(module, name).is_some() || self.container.named.contains_key(name)
    }

    /// The nearest component with this id, else the named definition.
    pub(crate) fn by_name(&mut self, module: usize, name: &str, at: &Origin) -> Option<Arc<Slot>> {
        if let Some(owner) = self.owner_of(module, name) {
            return self.component(owner, name);
        }
        if self.container.named.contains_key(name) {
            return self.named(name);
        }
        if self.container.core.contains_key(name) {
            return self.component(ROOT, name);
        }
        let ids = self
            .lineage(module)
            .flat_map(|module| self.modules[module].components.keys());
        let known = ids.chain(self.container.named.keys()).map(String::as_str);
        let known = known.chain(self.registry.all().map(|class| class.name()));
        let mistake = Mistake::new(at, format!("there is no component or definition `{name}`"));
        self.checked(Err(mistake.suggest(name, known)))
    }

    /// The ids of the components of `module` itself that can be used as the type.
    fn components_of_type(&self, module: usize, type_id: TypeId) -> Vec<String> {
        let components = self.modules[module].components.iter();
        let fitting =
            components.filter(|(_, it)| it.as_ref().is_some_and(|it| it.class.is_type(type_id)));
        fitting.map(|(id, _)| id.clone()).collect()
    }

    fn enclosing_module(&self, module: usize, type_id: TypeId) -> Option<usize> {
        self.lineage(module)
            .find(|module| self.modules[*module].own.class.type_id == Some(type_id))
    }

    fn core_id(&self, type_id: TypeId) -> Option<String> {
        let mut core = self.container.core.iter();
        core.find(|(_, class)| class.type_id == Some(type_id))
            .map(|(id, _)| id.clone())
    }

    pub(super) fn has_type(&self, module: usize, type_id: TypeId) -> bool {
        if self.container.bindings.contains_key(&type_id) {
            return true;
        }
        if let Some(id) = self.core_id(type_id) {
            return self.has_name(module, &id);
        }
        self.container.defaults.contains_key(&type_id)
            || self.enclosing_module(module, type_id).is_some()
            || self
                .lineage(module)
                .any(|module| !self.components_of_type(module, type_id).is_empty())
    }

    /// In order: a binding, the core component, the enclosing module, the nearest component of the
    /// type, and the class built from its defaults.
    pub(super) fn by_type(
        &mut self,
        module: usize,
        wanted: &Wanted,
        dependency: &Dependency,
    ) -> Option<Arc<Slot>> {
        let (type_id, at) = (wanted.type_id?, &dependency.origin);
        if self.container.bindings.contains_key(&type_id) {
            return self.binding(type_id);
        }
        if let Some(id) = self.core_id(type_id) {
            return self.by_name(module, &id, at);
        }
        if let Some(module) = self.enclosing_module(module, type_id) {
            return self.module(module);
        }
        let mut nearest = self
            .lineage(module)
            .map(|module| self.components_of_type(module, type_id));
        let ids = nearest.find(|ids| !ids.is_empty());
        drop(nearest);
        if let Some(ids) = ids {
            let id = ids
                .iter()
                .find(|id| ids.len() == 1 || dependency.field == Some(id));
            let message = format!(
                "the components {} are each a {}; choose one with `#[inject(\"{}\")]` or in config",
                quoted(&ids),
                wanted.what,
                ids[0],
            );
            let id = self.checked(id.ok_or_else(|| Mistake::new(at, message)))?;
            return self.by_name(module, id, at);
        }
        if let Some(class) = self
            .registry
            .of_type(type_id)
            .filter(|class| class.plan.is_some())
        {
            return self.autowired(class);
        }
        let candidates = self.registry.all().filter(|class| class.is_type(type_id));
        let advice = match quoted(candidates.map(|class| class.name())).as_str() {
            "" => "derive `Component` for it, name it in a class's `implements(...)`, or define it in code".to_owned(),
            classes => format!("bind it in `container.definitions` to one of {classes}"),
        };
        self.checked(Err(Mistake::new(
            at,
            format!("nothing provides {}: {advice}", wanted.what),
        )))
    }

    /// Plans every definition, used or not, so that its mistakes surface at boot.
    pub(crate) fn check_container(&mut self) {
        for name in self.container.named.keys().cloned().collect::<Vec<_>>() {
            self.named(&name);
        }
        for type_id in self.container.bindings.keys().copied().collect::<Vec<_>>() {
            self.binding(type_id);
        }
        for type_id in self.container.defaults.keys().copied().collect::<Vec<_>>() {
            if let Some(class) = self.registry.of_type(type_id) {
                let label = format!("the defaults of `{}`", class.name());
                self.plan_slot(Declared::bare(class), ROOT, label, Role::Defaults);
            }
        }
    }
}
