//! What follows the slugs in a path: the action and the pairs.

use std::sync::Arc;
use yiron_core::sources;

use yiron_core::di::{Plan, Recipe};
use yiron_orm::__private::{RecordClass, ReservedSlugs, SlugPlace};
use yiron_web::controllers::Routes;
use yiron_web::url::{Link, Route};

/// The settings that all slug rules have.
#[derive(Clone)]
pub(super) struct Tail {
    /// The full id of the controller.
    controller: String,
    default_action: String,
    only: Vec<String>,
    except: Vec<String>,
    routes: Routes,
}

/// No slug is longer, so a longer segment needs no query.
const MAX_LENGTH: usize = 1024;

/// Whether `text` can be a slug of at least `min_length` characters.
pub(super) fn is_slug(text: &str, min_length: usize) -> bool {
    // MySQL compares text as if spaces at its end were not there.
    let is_plain = !matches!(text, "." | "..") && !text.ends_with(' ');
    is_plain && (min_length.max(1)..=MAX_LENGTH).contains(&text.chars().count())
}

pub(super) fn record_class(plan: &mut Plan, key: &str) -> Option<Arc<RecordClass>> {
    plan.class_fact(key, "record class")
}

/// Keeps the slugs that come first in a path off the application's routes and public folders.
pub(super) fn reserve_paths(plan: &mut Plan, place: SlugPlace) {
    let routes = plan.shared::<Routes>();
    let webroot = std::path::PathBuf::from(plan.aliases().get("@webroot").unwrap_or_default());
    plan.shared::<ReservedSlugs>().add(place, move |slug| {
        let path = webroot.join(slug);
        slug == "assets" || routes.claims(slug) || sources::is_file(&path) || sources::is_dir(&path)
    });
}

impl Tail {
    /// The actions are reserved for the slugs under a record of the table `above`.
    pub(super) fn plan(plan: &mut Plan, above: Option<&'static str>) -> Recipe<Self> {
        let default_action = plan.optional("default_action", || "view".to_owned());
        let [only, except] =
            ["only", "except"].map(|key| plan.optional::<Vec<String>>(key, Vec::new));
        let Some(controller) = plan
            .required::<String>("route")
            .map(|route| route.trim_matches('/').to_owned())
        else {
            return Recipe::broken();
        };
        Routes::expect(
            plan,
            &format!("{controller}/{default_action}"),
            &plan.origin_of("route"),
        );
        for (key, actions) in [("only", &only), ("except", &except)] {
            for action in actions {
                Routes::expect(
                    plan,
                    &format!("{controller}/{action}"),
                    &plan.origin_of(key),
                );
            }
        }
        if let Some(table) = above {
            let (routes, controller) = (plan.shared::<Routes>(), controller.clone());
            let is_action = move |slug: &str| routes.has_action(&format!("{controller}/{slug}"));
            plan.shared::<ReservedSlugs>()
                .add(SlugPlace::Under(table), is_action);
        }
        plan.dependency(None, None).map(move |routes| Self {
            controller: controller.clone(),
            default_action: default_action.clone(),
            only: only.clone(),
            except: except.clone(),
            routes,
        })
    }

    fn takes(&self, action: &str) -> bool {
        let lists = |actions: &[String]| actions.iter().any(|it| it == action);
        !action.contains('/') && !lists(&self.except) && (self.only.is_empty() || lists(&self.only))
    }

    /// The route of the segments after the slugs, with `key` as its first parameter.
    pub(super) fn parse(
        &self,
        key: &str,
        value: &str,
        segments: &[String],
    ) -> Option<Route<'static>> {
        let (action, pairs) = match segments {
            [action, pairs @ ..] if segments.len() % 2 == 1 => (action, pairs),
            pairs => (&self.default_action, pairs),
        };
        let path = [&self.controller, "/", action].concat();
        if !self.takes(action)
            || !self.routes.has_action(&path)
            || segments.iter().any(String::is_empty)
        {
            return None;
        }
        let route = Route::new(path).with(key, value);
        Some(
            pairs
                .as_chunks()
                .0
                .iter()
                .filter(|[name, _]| name != key)
                .fold(route, |route, [name, value]| route.with(name, value)),
        )
    }

    /// The action of a route of its controller.
    pub(super) fn action_of<'r>(&self, route: &'r Route) -> Option<&'r str> {
        route
            .path()
            .strip_prefix(&self.controller)?
            .strip_prefix('/')
    }

    /// The link to `route` through `slugs`, if it is about a record of `class` with a value for `key`.
    ///
    /// Further parameters go to the query string, where they cannot be taken for a second slug.
    pub(super) fn create(
        &self,
        route: &Route,
        class: &RecordClass,
        key: &str,
        slugs: &[&str],
        used: &[&str],
    ) -> Option<Link> {
        let action = self.action_of(route)?;
        // A key that is not the record's own would be lost, since the slug's wins.
        let is_other = route
            .record()
            .is_some_and(|it| it.class() != class.path || it.attribute(key) != route.text(key));
        if is_other || !self.takes(action) || !self.routes.has_action(route.path()) {
            return None;
        }
        let action = Some(action).filter(|action| *action != self.default_action);
        Some(
            Link::new(slugs.iter().copied().chain(action)).using(used.iter().copied().chain([key])),
        )
    }
}
