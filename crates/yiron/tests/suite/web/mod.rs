//! The request cycle, through the test client and on real sockets.

mod check;
mod controllers;
mod errors;
mod filters;
mod requests;
mod responses;
mod routing;
mod server;
mod views;

use tempfile::TempDir;
use yiron::prelude::*;
use yiron::test::{Client, TestRequest};

/// A quiet application whose controllers are those in the module `pages` of `namespace`.
pub fn builder(namespace: &str, config: &str) -> AppBuilder {
    let own = json!({ "controller_namespace": format!("{namespace}::pages"), "components": { "log": { "targets": [] } } });
    yiron::builder().vars([]).config(own).toml(config)
}

/// A folder with these files.
pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

pub async fn start(builder: AppBuilder) -> Client {
    Client::start(builder).await.unwrap()
}

/// The body of a 200, the status and location of a redirect, or else the status.
pub async fn answer(request: TestRequest<'_>) -> String {
    let response = request.await.unwrap();
    match (response.status(), response.header("location")) {
        (200, _) => response.text().into_owned(),
        (status, Some(location)) => format!("{status} {location}"),
        (status, None) => status.to_string(),
    }
}
