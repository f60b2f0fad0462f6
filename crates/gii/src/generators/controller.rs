//! `gii/controller`, `gii/form` and `gii/module`.

use std::path::PathBuf;

use heck::{ToSnakeCase, ToUpperCamelCase};
use serde_json::{Value, json};
use yiron_core::check::{Mistake, Origin};
use yiron_core::inflector::camel_to_words;
use yiron_core::{Error, Result};

use super::columns::Rules;
use super::{Input, fields, items};
use crate::names::{self, is_keyword, raw};
use crate::project::Project;

/// Where a controller goes.
pub(super) struct Place {
    pub(super) id: String,
    /// The unique id of its module.
    pub(super) module: String,
    /// The folder of the module's controllers.
    source: String,
    views: PathBuf,
}

impl Place {
    pub(super) fn find(project: &Project, module: &str, id: String) -> Result<Self> {
        let app = project.app;
        let missing = || {
            Mistake::new(
                &Origin::new(module),
                "there is no such module; `gii/module` makes one",
            )
            .suggest(module, app.modules().iter().map(|it| it.id()))
        };
        let found = if module.is_empty() {
            app
        } else {
            app.module(module)
                .ok_or_else(|| Error::bad_request(missing().to_string()))?
        };
        let [own, theirs] = [app, found].map(|it| {
            it.controller_namespace()
                .split_once("::")
                .unwrap_or_default()
        });
        if own.0 != theirs.0 {
            return Err(Error::bad_request(format!(
                "the module `{module}` is another crate's"
            )));
        }
        Ok(Self {
            id,
            module: module.to_owned(),
            source: format!("src/{}", theirs.1.replace("::", "/")),
            views: found.view_path().to_owned(),
        })
    }

    /// The start of its URLs.
    pub(super) fn url(&self) -> String {
        format!("/{}/{}", self.module, self.id).replace("//", "/")
    }

    /// Writes the controller, and for each view a template and its name.
    pub(super) fn write(
        &self,
        project: &mut Project,
        template: &str,
        views: &[(&str, &str)],
        mut data: Value,
    ) -> Result<()> {
        let (name, class) = (
            self.id.to_snake_case(),
            format!("{}Controller", self.id.to_upper_camel_case()),
        );
        let path = format!(
            "{}/{name}{}",
            self.source,
            if is_keyword(&name) || name == "yiron" {
                "_controller"
            } else {
                ""
            }
        );
        (data["controller"], data["url"], data["title"]) = (
            json!(class),
            json!(self.url()),
            json!(camel_to_words(&name)),
        );
        project.render(template, format!("{path}.rs"), data.clone())?;
        for (template, view) in views {
            data["view"] = json!(view);
            project.render(
                template,
                self.views.join(&self.id).join(format!("{view}.html")),
                data.clone(),
            )?;
        }
        project.declare(&path, None);
        Ok(())
    }

    fn write_pages(&self, project: &mut Project, actions: &str) -> Result<()> {
        let mut ids = Vec::new();
        for action in items(if actions.trim().is_empty() {
            "index"
        } else {
            actions
        }) {
            match names::id(action, "")? {
                id if ["self", "super", "crate", "actions", "behaviors"].contains(&&*id)
                    || ids.contains(&id) =>
                {
                    return Err(Error::bad_request(format!(
                        "`{id}` is taken, so no action can be called so"
                    )));
                }
                id => ids.push(id),
            }
        }
        let actions: Vec<_> = ids
            .iter()
            .map(|id| json!({ "id": id, "method": raw(&id.to_snake_case()) }))
            .collect();
        let views: Vec<_> = ids
            .iter()
            .map(|id| ("controller.html", id.as_str()))
            .collect();
        project.note(format!(
            "It is at {}/{}.",
            self.url(),
            ids.first().map_or("", String::as_str)
        ));
        self.write(
            project,
            "controller.rs",
            &views,
            json!({ "actions": actions }),
        )
    }
}

pub(super) fn plain(project: &mut Project, input: &Input) -> Result<()> {
    Place::find(
        project,
        &input.module,
        names::id(&input.name, "Controller")?,
    )?
    .write_pages(project, &input.actions)
}

pub(super) fn module(project: &mut Project, input: &Input) -> Result<()> {
    let id = names::id(&input.name, "Module")?;
    let (name, class) = (
        id.to_snake_case(),
        format!("{}Module", id.to_upper_camel_case()),
    );
    let folder = format!(
        "src/modules/{name}{}",
        if is_keyword(&name) || name == "yiron" {
            "_module"
        } else {
            ""
        }
    );
    project.render(
        "module.rs",
        format!("{folder}/mod.rs"),
        json!({ "class": class, "id": id }),
    )?;
    project.declare(&folder, None);
    if project.app.module(&id).is_none() {
        project.configure(&format!("[modules.{id}]\nclass = \"{class}\"\n"));
    }
    let (source, views) = (
        format!("{folder}/controllers"),
        format!("{folder}/views").into(),
    );
    Place {
        id: "default".to_owned(),
        module: id,
        source,
        views,
    }
    .write_pages(project, "")
}

pub(super) fn form(project: &mut Project, input: &Input) -> Result<()> {
    let id = names::id(&input.name, "Form")?;
    let (path, class) = (
        format!("src/models/{}_form", id.to_snake_case()),
        format!("{}Form", id.to_upper_camel_case()),
    );
    let (mut taken, mut rules, mut described) =
        (names::Fields::default(), Rules::default(), Vec::new());
    for field in fields::parse(&input.fields)? {
        let ty = match field.ty.rust {
            _ if field.is_unique || field.is_indexed || field.reference.is_some() => None,
            "Vec<u8>" | "Json" => None,
            ty @ ("String" | "bool") => Some(ty.to_owned()),
            ty if ty.starts_with(char::is_uppercase) => {
                Some(format!("Option<yiron::orm::prelude::{ty}>"))
            }
            ty => Some(format!("Option<{ty}>")),
        };
        let ty = ty.ok_or_else(|| {
            Error::bad_request(format!("`{}` has what only a column can have", field.name))
        })?;
        let (name, is_optional) = (taken.attribute(&field.name), ty.starts_with("Option"));
        let default = field.default.map(|it| {
            if field.ty.rust == "Decimal" {
                format!("({it}_f64).try_into().ok()")
            } else if is_optional {
                format!("Some({it})")
            } else {
                it
            }
        });
        rules.add_usual(&name, &field.ty, field.is_required);
        described.push(json!({ "name": raw(&name), "attribute": name, "type": ty, "default": default, "is_long": field.helper == "text" }));
    }
    if described.is_empty() {
        return Err(Error::bad_request("name its attributes with --fields"));
    }
    let mut data = json!({ "class": class, "fields": described });
    rules.describe(&mut data);
    project.render("form.rs", format!("{path}.rs"), data.clone())?;
    project.declare(&path, Some(&class));
    let place = Place::find(project, &input.module, id)?;
    project.note(format!("It is at {}.", place.url()));
    place.write(
        project,
        "form-controller.rs",
        &[("form.html", "index")],
        data,
    )
}
