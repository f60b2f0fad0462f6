//! Each generator turns what a user has typed into a draft.

mod columns;
mod controller;
mod fields;
mod migration;
mod model;
mod relations;
mod resource;

use serde::Deserialize;
use yiron_core::application::Application;
use yiron_core::{Error, Result};

use crate::draft::Draft;
use crate::project::{OWN_TEMPLATES, Project, TEMPLATES};

/// What a user has typed. Each generator reads some of it, and an empty text is none.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Input {
    pub(crate) name: String,
    pub(crate) fields: String,
    pub(crate) actions: String,
    pub(crate) controller: String,
    pub(crate) module: String,
    pub(crate) db: String,
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|it| !it.is_empty())
}

pub(crate) async fn run(app: &Application, generator: &str, input: &Input) -> Result<Draft> {
    if !app.base_path().join("src").is_dir() {
        return Err(Error::bad_request(format!(
            "there is no source to add to in {}",
            app.base_path().display()
        )));
    }
    let mut project = Project {
        app,
        draft: Draft::default(),
    };
    match generator {
        "migration" => migration::generate(&mut project, input).await?,
        "model" => model::generate(&mut project, input).await?,
        "crud" => resource::pages(&mut project, input)?,
        "rest" => resource::rest(&mut project, input)?,
        "controller" => controller::plain(&mut project, input)?,
        "form" => controller::form(&mut project, input)?,
        "module" => controller::module(&mut project, input)?,
        "templates" => TEMPLATES.iter().for_each(|(name, text)| {
            project.put(
                format!("{OWN_TEMPLATES}/{name}.tera"),
                (*text).to_owned(),
                false,
            )
        }),
        _ => return Err(Error::not_found()),
    }
    Ok(project.draft)
}
