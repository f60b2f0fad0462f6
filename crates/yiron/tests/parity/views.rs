//! `view-paths`.

use std::path::Path;

use yiron::Value;
use yiron::prelude::*;
use yiron::web::controllers::Action;
use yiron::web::views::ViewName;

use crate::rules::texts;
use crate::runner::{Failure, compare, run_async};
use crate::site::{Site, items, setup_of, text};

#[derive(Component)]
#[component(implements(Action))]
struct RenderAction {
    #[config]
    view: ViewName,
    #[config]
    data: Value,
}

#[async_trait]
impl Action for RenderAction {
    async fn run(&self, cx: &Context) -> Result<Response> {
        cx.render(&self.view, context! { data = self.data }).await
    }
}

fn controller(view: &str, data: &Value) -> Value {
    json!({ "class": "BlankController", "actions": { "index": { "class": "RenderAction", "view": view, "data": data } } })
}

fn write(root: &Path, name: &str, text: &str) -> Result<(), Failure> {
    let path = root.join(format!("{}.html", name.trim_start_matches("/app/")));
    std::fs::create_dir_all(path.parent().ok_or("no folder")?)?;
    Ok(std::fs::write(path, text)?)
}

/// The status and text of a page that is this template, with `data`.
pub async fn render(
    mut config: Value,
    template: &str,
    data: &Value,
) -> Result<(u16, String), Failure> {
    let root = tempfile::TempDir::new()?;
    write(root.path(), "views/site/index", template)?;
    (config["base_path"], config["layout"]) = (json!(root.path()), json!(false));
    config["controller_map"]["site"] = controller("index", data);
    let response = Site::start(config).await?.client.get("/").await?;
    Ok((response.status(), response.text().into_owned()))
}

fn module<'c>(config: &'c mut Value, id: &str) -> &'c mut Value {
    id.split('/')
        .filter(|it| !it.is_empty())
        .fold(config, |config, id| &mut config["modules"][id])
}

#[test]
fn view_paths() {
    run_async("view-paths", async |file, case| {
        let (setup, root) = (setup_of(file, case)?, tempfile::TempDir::new()?);
        let parts = "{% if content is defined %} {{ content }}{% elif data is defined and data.partial %} {{ render(view=data.partial) }}{% endif %}";
        for name in texts(&setup["files"]) {
            write(root.path(), name, &[name, parts].concat())?;
        }
        let mut config = json!({ "base_path": root.path(), "components": { "view": { "paths": ["@app/mail"] }, "error_handler": { "debug": true } } });
        for it in items(&setup["modules"]) {
            module(&mut config, text(it, "id")?)["base_path"] =
                json!(text(it, "basePath")?.replacen('/', "@", 1));
        }
        if let Some(theme) = setup.get("theme") {
            let map = Value::from_iter(
                items(&theme["pathMap"])
                    .iter()
                    .map(|it| (it[0].as_str().unwrap_or_default(), it[1].clone())),
            );
            config["components"]["view"]["themes"]["own"] =
                json!({ "base_path": theme["basePath"], "path_map": map });
            config["components"]["view"]["theme"] = json!("own");
        }
        let (id, mut own) = (
            text(case, "controller")?,
            controller(text(case, "view")?, &json!({ "partial": case["partial"] })),
        );
        for (owner, layout) in case["layouts"].as_object().into_iter().flatten() {
            owner
                .strip_prefix("module ")
                .map_or(&mut own, |id| module(&mut config, id))["layout"] = layout.clone();
        }
        module(&mut config, text(case, "module")?)["controller_map"][id] = own;

        let url = format!("/{}/{id}", text(case, "module")?).replace("//", "/");
        let page = match Site::start(config).await {
            Ok(site) => site.client.get(&url).await?.text().into_owned(),
            Err(Failure::Undriven(report) | Failure::Differs(report)) => report,
        };
        if let Some((_, name)) = page.split_once("there is no template `") {
            return compare(
                &json!({ "missing": if name.starts_with("layouts/") { "layout" } else { "view" } }),
                &case["expected"],
            );
        }
        let mut names = page.split(' ').rev();
        let partial = case
            .get("partial")
            .map(|_| ("partial", json!(names.next())));
        compare(
            &Value::from_iter(
                partial
                    .into_iter()
                    .chain(["view", "layout"].map(|key| (key, json!(names.next())))),
            ),
            &case["expected"],
        )
    });
}
