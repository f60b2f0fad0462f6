//! `pagination` and `sort`.

use serde_json::{Map, Value};
use yiron::data::{Direction, SortAttribute};
use yiron::prelude::*;

use crate::runner::{Failure, compare, run_async};
use crate::site::{Site, add_route, items, setup_of, snake_keys, text};
use crate::urls::config;

/// The context of a request to the setup's route with the case's query.
async fn context(setup: &Value, case: &Value) -> Result<Context, Failure> {
    let (mut config, route) = (config(&setup["urlManager"]), text(setup, "route")?);
    add_route(&mut config, route);
    let site = Site::start(config).await?;
    let path = if setup["urlManager"]["enablePrettyUrl"] == true {
        route
    } else {
        "index.php"
    };
    site.client
        .get(&format!("/{path}?{}", text(case, "query")?))
        .await?;
    site.context()
}

#[test]
fn pagination() {
    run_async("pagination", async |file, case| {
        let cx = context(setup_of(file, case)?, case).await?;
        let mut settings: Map<String, Value> = serde_json::from_value(snake_keys(&case["config"]))?;
        let total = settings
            .remove("total_count")
            .and_then(|it| it.as_u64())
            .unwrap_or(0);
        if settings.get("page_size_limit") == Some(&json!(false)) {
            let size = settings
                .get("default_page_size")
                .cloned()
                .unwrap_or(json!(20));
            settings.insert("page_size_limit".to_owned(), json!([size, size]));
        }
        let info =
            serde_json::from_value::<Pagination>(settings.into())?.locate(&cx.params(), total);
        let (urls, mut links) = (
            if case["absolute"] == true {
                cx.url().absolute()
            } else {
                cx.url()
            },
            Map::new(),
        );
        for (name, params) in info.links() {
            links.insert(name.to_owned(), urls.current(params)?.into());
        }
        let actual = json!({
            "page": info.page() - 1,
            "pageSize": info.page_size(),
            "pageCount": info.page_count(),
            "offset": info.offset(),
            "limit": Some(info.page_size()).filter(|size| *size > 0),
            "links": links,
        });
        compare(&actual, &case["expected"])
    });
}

fn direction(name: &Value) -> Direction {
    if name == "desc" {
        Direction::Desc
    } else {
        Direction::Asc
    }
}

fn orders(list: &Value) -> Vec<(&str, Direction)> {
    items(list)
        .iter()
        .map(|it| (it[0].as_str().unwrap_or_default(), direction(&it[1])))
        .collect()
}

#[test]
fn sort() {
    run_async("sort", async |file, case| {
        let (setup, settings) = (setup_of(file, case)?, &case["config"]);
        let (cx, param) = (
            context(setup, case).await?,
            settings["sortParam"].as_str().unwrap_or("sort"),
        );
        let mut sort = Sort::default()
            .default_order(orders(&settings["defaultOrder"]))
            .sort_param(param)
            .separator(settings["separator"].as_str().unwrap_or(","));
        if settings["enableMultiSort"] == true {
            sort = sort.multi_sort();
        }
        for spec in items(&setup["attributes"]) {
            let attribute =
                SortAttribute::new(text(spec, "name")?).first(direction(&spec["default"]));
            sort = sort.and(match spec.get("asc") {
                Some(asc) => attribute.asc(orders(asc)).desc(orders(&spec["desc"])),
                None => attribute,
            });
        }
        let order = sort.choose(&cx.params());
        let link = order.params(text(case, "linkFor")?);
        let actual = json!({
            "attributeOrders": order.attributes(),
            "orders": order.columns(),
            "linkSortParam": link.as_ref().map(|params| &params[param]),
            "linkUrl": link.clone().map(|params| cx.url().current(params)).transpose()?,
        });
        compare(&actual, &case["expected"])
    });
}
