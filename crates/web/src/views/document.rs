//! What actions, views and widgets add to the page as a whole.

use std::sync::{Arc, LazyLock};

use crate::cache::recording::{self, Notes};
use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};
use yiron_core::__private::for_view;
use yiron_core::Result;

use super::templates::Layout;
use crate::Context;
use crate::html::{Attributes, Html, Tag};

/// Where a script goes.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Position {
    /// At the end of `head`.
    Head,
    /// At the start of `body`.
    Begin,
    /// At the end of `body`.
    #[default]
    End,
}

/// The kinds of thing that are registered, in the order they have at one position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Rank {
    Meta,
    Link,
    Markup,
    CssFile,
    Css,
    JsFile,
    Js,
}

/// The key is what tells one from others of its rank.
pub(crate) type Place = (Position, Rank, String);

#[derive(Clone, Default)]
pub(crate) struct Registered {
    /// Copied when they change, so that a render can cheaply keep them to go back to.
    tables: Option<Arc<Tables>>,
    pub(crate) ids: u32,
    /// A layout runs last, but what it registers is only the default.
    pub(super) is_in_layout: bool,
    pub(super) next_layout: Option<Layout>,
}

#[derive(Clone, Default)]
pub(super) struct Tables {
    pub(super) params: tera::Map,
    entries: IndexMap<Place, Html>,
    bundles: IndexSet<String>,
}

impl Registered {
    fn tables(&self) -> &Tables {
        static EMPTY: LazyLock<Tables> = LazyLock::new(Tables::default);
        self.tables.as_deref().unwrap_or_else(|| &EMPTY)
    }

    pub(super) fn tables_mut(&mut self) -> &mut Tables {
        Arc::make_mut(self.tables.get_or_insert_default())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.tables().params.is_empty() && self.tables().entries.is_empty()
    }
}

/// Uses the notes of the fragment that is being recorded. It keeps what is registered, to do so again.
fn in_fragment<T>(use_it: impl FnOnce(&mut Notes) -> T) -> Option<T> {
    recording::current(|notes| notes.fragment.is_some().then(|| use_it(notes)))?
}

/// The page of one request: `cx.view().set("title", "Home")`.
#[derive(Clone, Copy)]
pub struct Document<'a>(&'a Context);

impl Context {
    /// The page that this request renders.
    pub fn view(&self) -> Document<'_> {
        Document(self)
    }

    /// A value as a template sees it. The request keeps the classes of its models, for widgets.
    pub(super) fn view_value(&self, value: &impl Serialize) -> Result<tera::Value> {
        let mut models = Default::default();
        let value = for_view(&mut models, || tera::Value::try_from_serializable(value))?;
        self.state(|state| state.models.extend(models));
        Ok(value)
    }
}

pub(crate) fn stylesheet(url: &str, attributes: &Attributes) -> (Place, Html) {
    let tag = Tag::new("link")
        .attr("rel", "stylesheet")
        .attr("href", url)
        .attrs(attributes);
    ((Position::Head, Rank::CssFile, url.to_owned()), tag.into())
}

pub(crate) fn script(url: &str, position: Position, attributes: &Attributes) -> (Place, Html) {
    (
        (position, Rank::JsFile, url.to_owned()),
        Tag::new("script").attr("src", url).attrs(attributes).into(),
    )
}

impl Document<'_> {
    /// Sets a value that views and layouts read as `view.<name>`.
    pub fn set(&self, name: &str, value: impl Serialize) -> Result<()> {
        let value = self.0.view_value(&value)?;
        self.0.state(|state| {
            state
                .registered
                .tables_mut()
                .params
                .insert(name.to_owned().into(), value)
        });
        Ok(())
    }

    /// `None` if there are none.
    pub(crate) fn params(&self) -> Option<tera::Map> {
        let common = &self.0.site().0.view.params;
        self.0.state(|state| {
            let own = &state.registered.tables().params;
            let all = common
                .iter()
                .chain(own)
                .map(|(name, value)| (name.clone(), value.clone()));
            (!common.is_empty() || !own.is_empty()).then(|| all.collect())
        })
    }

    /// An id that no other widget of the page has.
    pub(crate) fn next_id(&self) -> String {
        let own = in_fragment(|notes| {
            notes.ids += 1;
            format!(
                "w{}-{}",
                notes.fragment.as_deref().unwrap_or_default(),
                notes.ids
            )
        });
        if let Some(id) = own {
            return id;
        }
        self.0.state(|state| {
            state.registered.ids += 1;
            format!("w{}", state.registered.ids)
        })
    }

    pub(crate) fn add(&self, (place, markup): (Place, Html)) {
        if in_fragment(|notes| notes.entries.push((place.clone(), markup.to_string()))).is_some() {
            return;
        }

        self.0.state(|state| {
            if !state.registered.is_in_layout
                || !state.registered.tables().entries.contains_key(&place)
            {
                state.registered.tables_mut().entries.insert(place, markup);
            }
        });
    }

    fn add_keyed(&self, (position, rank): (Position, Rank), key: Option<String>, markup: Html) {
        self.add((
            (position, rank, key.unwrap_or_else(|| markup.to_string())),
            markup,
        ));
    }

    /// Adds a `meta` element, in place of one with the same key: by default its `name` or `property`.
    pub fn register_meta(&self, attributes: &Attributes, key: Option<&str>) {
        let key = key.map(str::to_owned).or_else(|| {
            ["name", "property", "http-equiv"]
                .iter()
                .find_map(|it| attributes.get(it))
        });
        self.add_keyed(
            (Position::Head, Rank::Meta),
            key,
            Tag::new("meta").attrs(attributes).into(),
        );
    }

    /// Adds a `link` element, in place of one with the same key. A page has one that is `canonical`.
    pub fn register_link(&self, attributes: &Attributes, key: Option<&str>) {
        let key = key
            .map(str::to_owned)
            .or_else(|| attributes.get("rel").filter(|rel| rel == "canonical"));
        self.add_keyed(
            (Position::Head, Rank::Link),
            key,
            Tag::new("link").attrs(attributes).into(),
        );
    }

    /// Adds a style sheet, once. Its URL can start with an alias.
    pub fn register_css_file(&self, url: &str, attributes: &Attributes) -> Result<()> {
        self.add(stylesheet(&self.0.url().to(url)?, attributes));
        Ok(())
    }

    /// Adds a script, once. Its URL can start with an alias.
    pub fn register_js_file(
        &self,
        url: &str,
        position: Position,
        attributes: &Attributes,
    ) -> Result<()> {
        self.add(script(&self.0.url().to(url)?, position, attributes));
        Ok(())
    }

    /// Adds a `style` element, in place of one with the same key or code.
    pub fn register_css(&self, code: Html, attributes: &Attributes, key: Option<&str>) {
        self.add_keyed(
            (Position::Head, Rank::Css),
            key.map(str::to_owned),
            Tag::new("style").attrs(attributes).content(code),
        );
    }

    /// Adds a `script` element, in place of one with the same key or code.
    pub fn register_js(
        &self,
        code: Html,
        position: Position,
        attributes: &Attributes,
        key: Option<&str>,
    ) {
        self.add_keyed(
            (position, Rank::Js),
            key.map(str::to_owned),
            Tag::new("script").attrs(attributes).content(code),
        );
    }

    /// Adds the files of an asset bundle, after those of the bundles that it depends on.
    pub fn register_bundle(&self, name: &str) {
        if in_fragment(|notes| notes.bundles.insert(name.to_owned())).is_none() {
            self.0.state(|state| {
                state
                    .registered
                    .tables_mut()
                    .bundles
                    .insert(name.to_owned())
            });
        }
    }

    /// Puts what is registered into the page. Users' text is escaped, so the tags looked for are the layout's.
    pub(crate) fn complete(&self, mut page: String) -> Result<String> {
        let must_wait =
            recording::current(|notes| notes.fragment.is_none() && notes.has_views()) == Some(true);
        if !must_wait
            && self.0.state(|it| {
                it.registered.tables().entries.is_empty()
                    && it.registered.tables().bundles.is_empty()
            })
        {
            return Ok(page);
        }
        let (entries, bundles) = self.0.state(|it| {
            (
                it.registered.tables().entries.clone(),
                it.registered.tables().bundles.clone(),
            )
        });
        if must_wait {
            let entries = entries
                .into_iter()
                .map(|(place, markup)| (place, markup.into()))
                .collect();
            recording::current(|notes| {
                (notes.entries, notes.bundles, notes.is_incomplete) = (entries, bundles, true)
            });
            self.0
                .state(|state| state.registered.tables_mut().entries.clear());
            return Ok(page);
        }
        let mut all = self.0.site().0.assets.tags(&bundles)?;
        all.extend(entries);
        all.sort_by(|a, _, b, _| (a.0, a.1).cmp(&(b.0, b.1)));

        let after = |tag: &str| {
            page.find(tag)
                .and_then(|at| Some(at + page[at..].find('>')? + 1))
        };
        let head = page.find("</head>").or_else(|| page.find("<body"));
        let head = head
            .or_else(|| {
                ["<html", "<!DOCTYPE", "<!doctype"]
                    .into_iter()
                    .find_map(after)
            })
            .unwrap_or(0);
        let (begin, end) = (
            after("<body").unwrap_or(head).max(head),
            page.rfind("</body>").unwrap_or(page.len()),
        );
        for (position, at) in [
            (Position::End, end.max(begin)),
            (Position::Begin, begin),
            (Position::Head, head),
        ] {
            let own = all.iter().filter(|(place, _)| place.0 == position);
            page.insert_str(
                at,
                &own.flat_map(|(_, markup)| [markup.as_str(), "\n"])
                    .collect::<String>(),
            );
        }
        Ok(page)
    }
}
