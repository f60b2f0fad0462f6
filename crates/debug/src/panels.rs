//! What the pages show.

use chrono::{DateTime, Utc};
use yiron_core::Result;
use yiron_core::application::Application;
use yiron_core::log::Entry;
use yiron_web::html::{Html, Tag};
use yiron_web::{Context, route};

use crate::history::{MAIL, RULE, SQL, VIEWS, Visit, field};

fn table<const N: usize>(
    headers: [&str; N],
    rows: impl IntoIterator<Item = [impl Into<Html>; N]>,
) -> Html {
    let row = |tag: &str, cells: [Html; N]| {
        Tag::new("tr").content(Html::from_iter(
            cells.map(|cell| Tag::new(tag).content(cell)),
        ))
    };
    let rows: Vec<_> = rows
        .into_iter()
        .map(|cells| row("td", cells.map(Into::into)))
        .collect();
    match rows.is_empty() {
        true => Tag::new("p").content("None."),
        false => Tag::new("table").content(Html::from_iter(
            [row("th", headers.map(Html::from))].into_iter().chain(rows),
        )),
    }
}

fn time(entry: &Entry) -> String {
    DateTime::<Utc>::from(entry.time)
        .format("%H:%M:%S%.3f")
        .to_string()
}

pub(crate) fn requests(cx: &Context, visits: &[Visit]) -> Result<Html> {
    let row = |visit: &Visit| {
        let link = Tag::new("a").attr(
            "href",
            cx.url().to(route!("view", id = visit.get("request_id")))?,
        );
        let repeated = if visit.repeated().is_empty() {
            ""
        } else {
            ", some repeated"
        };
        let [method, status, route, elapsed] =
            ["method", "status", "route", "elapsed_ms"].map(|name| Html::from(visit.get(name)));
        Ok([
            time(&visit.answer).into(),
            method,
            link.content(visit.get("path")),
            status,
            route,
            elapsed,
            format!("{}{repeated}", visit.of(SQL).count()).into(),
        ])
    };
    Ok(table(
        [
            "Time (UTC)",
            "Method",
            "Path",
            "Status",
            "Route",
            "ms",
            "SQL",
        ],
        visits.iter().map(row).collect::<Result<Vec<_>>>()?,
    ))
}

pub(crate) fn visit(visit: &Visit, roles: &str) -> impl Iterator<Item = Html> {
    let rule = visit
        .of(RULE)
        .next()
        .map_or("none: the path is the route", |it| &it.message);
    let sql_millis = format!("{:.3}", visit.sql_millis());
    let request = [
        visit.get("status"),
        visit.get("route"),
        rule,
        visit.get("elapsed_ms"),
        &sql_millis,
    ];
    let warnings = visit.repeated().into_iter().map(|(sql, count)| {
        Tag::new("p").attr("class", "warning").content(format!(
            "Ran {count} times; `with` may load these at once: {sql}"
        ))
    });
    let sql = table(
        ["ms", "Statement"],
        visit
            .of(SQL)
            .map(|it| [field(it, "elapsed_ms"), &it.message]),
    );
    let log = visit.log().map(|it| {
        let fields = it
            .fields
            .iter()
            .filter(|(name, _)| *name != "request_id")
            .map(|(name, value)| format!(" {name}={value}"));
        [
            time(it),
            format!("{:?}", it.level),
            it.category.clone(),
            it.message.clone() + &String::from_iter(fields),
        ]
    });
    let user = match visit.get("user") {
        "" => Tag::new("p").content("A guest, or the request did not ask."),
        id => table(["Id", "Roles now"], [[id, roles]]),
    };
    let panels = [
        (
            "Request",
            table(["Status", "Route", "Rule", "ms", "ms in SQL"], [request]),
        ),
        ("SQL", Html::from_iter(warnings.chain([sql]))),
        (
            "Views",
            table(
                ["ms", "Template", "Module"],
                visit
                    .of(VIEWS)
                    .map(|it| [field(it, "elapsed_ms"), &it.message, field(it, "module")]),
            ),
        ),
        (
            "Log",
            table(["Time (UTC)", "Level", "Category", "Message"], log),
        ),
        ("User", user),
        (
            "Mail",
            table(
                ["To", "Subject"],
                visit.of(MAIL).map(|it| [field(it, "to"), &it.message]),
            ),
        ),
    ];
    panels.into_iter().flat_map(|(title, body)| {
        [
            Tag::new("h2")
                .attr("id", title.to_lowercase())
                .content(title),
            body,
        ]
    })
}

pub(crate) fn config(app: &Application) -> Html {
    table(
        ["Key", "Value", "From"],
        app.settings()
            .into_iter()
            .map(|it| [it.key, it.value, it.source]),
    )
}
