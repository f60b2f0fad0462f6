//! `fields` and `expand`: which relations to load, and what to show.

use serde_json::Value;
use yiron_core::{Error, Result, t};
use yiron_orm::__private::RelationVisitor;
use yiron_orm::Db;
use yiron_orm::record::ActiveRecord;
use yiron_orm::relations::{Relation, With};
use yiron_web::Context;

/// Relations can lead in a circle, and each step may multiply the answer.
pub(crate) const MAX_DEPTH: usize = 3;

#[derive(Default)]
pub(super) struct Selection {
    fields: Vec<String>,
    expand: Vec<String>,
}

impl Selection {
    pub(super) fn of(cx: &Context) -> Result<Self> {
        let [fields, expand] = ["fields", "expand"].map(|name| {
            let text = cx
                .request()
                .query_params()
                .get(name)
                .and_then(Value::as_str)
                .unwrap_or_default();
            text.split(',')
                .map(str::trim)
                .filter(|it| !it.is_empty())
                .map(str::to_owned)
                .collect::<Vec<_>>()
        });
        if expand
            .iter()
            .any(|path| path.split('.').count() > MAX_DEPTH)
        {
            return Err(Error::bad_request(
                t!("yiron": "`expand` goes at most {depth} relations deep.", depth = MAX_DEPTH),
            ));
        }
        Ok(Self { fields, expand })
    }

    /// The relations that the export will show, each with those below it.
    pub(super) fn relations<R: ActiveRecord>(&self) -> Vec<With<R::Entity>> {
        self.relations_at::<R>(0)
    }

    fn relations_at<R: ActiveRecord>(&self, depth: usize) -> Vec<With<R::Entity>> {
        let mut finder = Finder {
            selection: self,
            blank: R::new(),
            depth,
            found: Vec::new(),
        };
        if depth < MAX_DEPTH {
            R::visit_relations(&mut finder);
        }
        finder.found
    }

    pub(super) fn export(&self, record: &impl ActiveRecord) -> Result<Value> {
        let [fields, expand] = [&self.fields, &self.expand]
            .map(|paths| Vec::from_iter(paths.iter().map(String::as_str)));
        record.export(&fields, &expand)
    }

    /// Loads the relations of one record, and exports it.
    pub(super) async fn complete<R: ActiveRecord>(&self, mut record: R, db: &Db) -> Result<Value> {
        for relation in self.relations::<R>() {
            record.load_related(db, relation).await?;
        }
        self.export(&record)
    }
}

struct Finder<'s, R: ActiveRecord> {
    selection: &'s Selection,
    blank: R,
    depth: usize,
    found: Vec<With<R::Entity>>,
}

impl<R: ActiveRecord> RelationVisitor<R::Entity> for Finder<'_, R> {
    fn visit<C: ActiveRecord>(
        &mut self,
        name: &'static str,
        _: bool,
        relation: Relation<R::Entity, C>,
    ) {
        let Selection { fields, expand } = self.selection;
        let names = |paths: &[String]| {
            paths
                .iter()
                .any(|path| path.split('.').next() == Some(name))
        };
        let is_shown = match self
            .blank
            .definition()
            .exports()
            .iter()
            .find(|it| it.0 == name)
        {
            Some((_, true, _)) => names(expand),
            Some(_) => fields.is_empty() || names(fields),
            None => false,
        };
        if is_shown {
            let below = |paths: &[String]| {
                paths
                    .iter()
                    .filter_map(|path| Some(path.strip_prefix(name)?.strip_prefix('.')?.to_owned()))
                    .collect()
            };
            let inner = Selection {
                fields: below(fields),
                expand: below(expand),
            }
            .relations_at::<C>(self.depth + 1);
            self.found.push(
                inner
                    .into_iter()
                    .fold(relation.scope(C::expand_scope), Relation::with)
                    .into(),
            );
        }
    }
}
