//! What the list of pages and that of REST have in common: paging, sorting and the columns to filter on.

use serde_json::json;
use yiron_core::Result;
use yiron_core::check::Mistake;
use yiron_core::data::{Direction, Page, Pagination, Sort};
use yiron_core::di::Plan;
use yiron_core::model::DynamicModel;
use yiron_core::validators::safe;
use yiron_orm::__private::column_of;
use yiron_orm::query::Query;
use yiron_orm::record::ActiveRecord;

use crate::Resource;
use crate::access::Call;

pub(crate) struct Listing {
    pub(crate) pagination: Pagination,
    pub(crate) sort: Sort,
    pub(crate) filter: Vec<String>,
}

fn check_columns<'n, R: ActiveRecord>(
    plan: &mut Plan,
    key: &str,
    names: impl IntoIterator<Item = &'n str>,
) {
    for name in names
        .into_iter()
        .filter(|name| column_of::<R>(name).is_none())
    {
        let mistake = Mistake::new(
            &plan.origin_of(key),
            format!("the record has no column `{name}`"),
        );
        plan.report(mistake.suggest(name, R::COLUMNS.iter().map(|it| it.1)));
    }
}

impl Listing {
    pub(crate) fn of<R: ActiveRecord>() -> Self {
        Self {
            pagination: Pagination::new(),
            sort: Query::<R>::usual_sort(),
            filter: Vec::new(),
        }
    }

    pub(crate) fn plan<R: ActiveRecord>(&mut self, plan: &mut Plan) {
        self.pagination = plan.optional("pagination", || self.pagination.clone());
        self.filter = plan.optional("filter", || self.filter.clone());
        check_columns::<R>(plan, "filter", self.filter.iter().map(String::as_str));
        let mut sort = std::mem::take(&mut self.sort);
        if let Some(names) = plan.optional::<Option<Vec<String>>>("sort", || None) {
            check_columns::<R>(
                plan,
                "sort",
                names
                    .iter()
                    .map(String::as_str)
                    .filter(|name| sort.names().all(|it| it != *name)),
            );
            sort = sort.only(names);
        }
        if plan.optional("multi_sort", || false) {
            sort = sort.multi_sort();
        }
        if let Some(order) = plan.optional::<Option<String>>("default_order", || None) {
            let parts = order.split(',').map(str::trim);
            let order: Vec<_> = parts
                .map(|it| {
                    it.strip_prefix('-')
                        .map_or((it, Direction::Asc), |it| (it, Direction::Desc))
                })
                .collect();
            check_columns::<R>(
                plan,
                "default_order",
                order
                    .iter()
                    .map(|it| it.0)
                    .filter(|name| sort.names().all(|it| it != *name)),
            );
            sort = sort.default_order(order);
        }
        self.sort = sort;
    }

    /// A model that takes any value for each column of `filter`.
    pub(crate) fn filter_model<R: ActiveRecord>(&self) -> DynamicModel {
        DynamicModel::new(&format!("{}Search", R::form_name()), &self.filter)
            .with_rule(self.filter.iter().map(String::as_str), safe())
    }

    pub(crate) async fn page<C: Resource>(
        &self,
        call: &Call<'_, C>,
        query: Query<C::Record>,
    ) -> Result<Page<C::Record>> {
        let provider = query
            .provider(&call.db)
            .pagination(self.pagination.clone())
            .sort(self.sort.clone());
        provider.page(&call.cx.params()).await
    }

    /// The parameters of paging and sorting, for OpenAPI.
    pub(crate) fn parameters(&self) -> Vec<serde_json::Value> {
        let ((page, size), (sort, is_multiple)) = (self.pagination.params(), self.sort.param());
        let mut all = vec![
            json!({ "name": page, "in": "query", "schema": { "type": "integer", "minimum": 1 } }),
        ];
        all.extend(size.map(|(name, (min, max))| json!({ "name": name, "in": "query", "schema": { "type": "integer", "minimum": min, "maximum": max } })));
        let names: Vec<_> = self
            .sort
            .names()
            .flat_map(|name| [name.to_owned(), format!("-{name}")])
            .collect();
        if !names.is_empty() {
            let one = json!({ "type": "string", "enum": names });
            let schema = if is_multiple {
                json!({ "type": "array", "items": one })
            } else {
                one
            };
            all.push(json!({ "name": sort, "in": "query", "explode": false, "schema": schema }));
        }
        all
    }
}

/// Gives an action with a field `listing` its settings.
macro_rules! listing_settings {
    () => {
        /// Sets the size of a page, and what a visitor can ask for.
        pub fn pagination(mut self, pagination: yiron_core::data::Pagination) -> Self {
            self.listing.pagination = pagination;
            self
        }

        /// Changes the sorting, which starts with each column that an export shows.
        pub fn sort(
            mut self,
            change: impl FnOnce(yiron_core::data::Sort) -> yiron_core::data::Sort,
        ) -> Self {
            self.listing.sort = change(std::mem::take(&mut self.listing.sort));
            self
        }

        /// Allows filtering on these columns.
        pub fn filter(
            mut self,
            attributes: impl IntoIterator<Item = yiron_core::model::Attribute<C::Record>>,
        ) -> Self {
            self.listing
                .filter
                .extend(attributes.into_iter().map(|it| it.as_ref().to_owned()));
            self
        }
    };
}

pub(crate) use listing_settings;
