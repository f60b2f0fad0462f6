//! What every generic action does first: find its records, and check that the user may have them.

use std::sync::Arc;

use futures_util::future::LocalBoxFuture;
use heck::ToSnakeCase;
use sea_orm::QueryFilter;
use serde_json::json;
use yiron_core::di::{Plan, Recipe};
use yiron_core::{OrNotFound, Result};
use yiron_orm::__private::{column_of, key_attributes};
use yiron_orm::Db;
use yiron_orm::query::{AnyColumn, Query, Where};
use yiron_orm::record::ActiveRecord;
use yiron_web::__private::{Planned, inline_action};
use yiron_web::Context;
use yiron_web::response::Response;

use crate::Resource;

type Scope<R> = Arc<dyn Fn(Query<R>) -> Query<R> + Send + Sync>;

/// The settings that all generic actions have.
pub(crate) struct Access<C: Resource> {
    pub(crate) scopes: Vec<Scope<C::Record>>,
    pub(crate) permission: Option<String>,
    db: Recipe<Db>,
}

/// One run of an action.
pub(crate) struct Call<'a, C: Resource> {
    pub(crate) controller: &'a C,
    pub(crate) cx: &'a Context,
    pub(crate) db: Db,
    access: &'a Access<C>,
}

pub(crate) trait Generic<C: Resource>: Send + Sync + Sized + 'static {
    fn access(&mut self) -> &mut Access<C>;

    /// Reads its keys, and says what is to be checked at boot.
    fn plan(&mut self, plan: &mut Plan, outline: &mut Outline);

    async fn run(&self, call: Call<'_, C>) -> Result<Response>;
}

/// What the controller has to know about an action, beside how to run it.
#[derive(Default)]
pub(crate) struct Outline {
    pub(crate) params: &'static [&'static str],
    pub(crate) verbs: &'static [yiron_web::http::Method],
    pub(crate) view: Option<String>,
    pub(crate) route: Option<(String, &'static str)>,
    pub(crate) description: Option<crate::openapi::Description>,
}

pub(crate) fn plan<C: Resource, A: Generic<C>>(mut action: A, plan: &mut Plan) -> Planned {
    fn run<'a, C: Resource, A: Generic<C>>(
        controller: &'a C,
        cx: &'a Context,
        parts: Arc<(A, Access<C>)>,
    ) -> LocalBoxFuture<'a, Result<Response>> {
        Box::pin(async move {
            let (action, access) = &*parts;
            let db = access.db.make(cx.scope()).await?;
            // A request that writes reads where it writes.
            let db = if cx.request().method().is_safe() {
                db
            } else {
                db.primary()
            };
            action
                .run(Call {
                    controller,
                    cx,
                    db,
                    access,
                })
                .await
        })
    }

    let (mut access, mut outline) = (std::mem::take(action.access()), Outline::default());
    access.db = plan.inject("db");
    access.permission = plan.optional("permission", || access.permission);
    if access.permission.is_some() {
        plan.expect_component("auth_manager", &plan.origin_of("permission"));
    }
    action.plan(plan, &mut outline);
    Planned {
        run: inline_action((action, access), run::<C, A>),
        params: outline.params,
        verbs: outline.verbs,
        view: outline.view.map(|view| (view, plan.origin_of("view"))),
        routes: Vec::from_iter(
            outline
                .route
                .map(|(route, key)| (route, plan.origin_of(key))),
        ),
        description: outline.description.map(|it| Arc::new(it) as _),
    }
}

pub(crate) fn key_of<R: ActiveRecord>(record: &R) -> Vec<String> {
    key_attributes::<R>()
        .into_iter()
        .filter_map(|name| record.attribute(name))
        .collect()
}

impl<C: Resource> Default for Access<C> {
    fn default() -> Self {
        Self {
            scopes: Vec::new(),
            permission: None,
            db: Recipe::broken(),
        }
    }
}

impl<C: Resource> Call<'_, C> {
    pub(crate) fn action(&self) -> String {
        self.cx
            .route()
            .and_then(|route| Some(route.rsplit('/').next()?.to_owned()))
            .unwrap_or_default()
    }

    pub(crate) async fn query(&self) -> Result<Query<C::Record>> {
        let query = self.controller.scope(self.cx, C::Record::find()).await?;
        Ok(self
            .access
            .scopes
            .iter()
            .fold(query, |query, scope| scope(query)))
    }

    pub(crate) async fn check(&self, record: Option<&C::Record>) -> Result<()> {
        if let Some(permission) = &self.access.permission {
            let name =
                yiron_core::class::short_name(std::any::type_name::<C::Record>()).to_snake_case();
            let params = record
                .map(serde_json::to_value)
                .transpose()?
                .map_or(json!({}), |record| json!({ name: record }));
            self.cx.user().ensure_can(permission, &params).await?;
        }
        self.controller
            .check_access(self.cx, &self.action(), record)
            .await
    }

    /// The record that the request names: by the attributes of its key, or by `id` with commas between them.
    pub(crate) async fn find(&self) -> Result<C::Record> {
        let (names, params) = (key_attributes::<C::Record>(), self.cx.params());
        let values: Vec<String> = match names.iter().all(|name| params.contains_key(*name)) {
            true => names
                .iter()
                .map(|name| self.cx.param(name))
                .collect::<Result<_>>()?,
            false => self
                .cx
                .param::<String>("id")?
                .splitn(names.len(), ',')
                .map(str::to_owned)
                .collect(),
        };
        let record = self.with_key(values).await?.or_not_found()?;
        self.check(Some(&record)).await.map(|()| record)
    }

    /// A record that has been saved, as the scope loads it, if it is still in the scope.
    pub(crate) async fn reread(&self, record: &C::Record) -> Result<Option<C::Record>> {
        self.with_key(key_of(record)).await
    }

    async fn with_key(&self, values: Vec<String>) -> Result<Option<C::Record>> {
        let names = key_attributes::<C::Record>();
        let column = |name| column_of::<C::Record>(name).map(AnyColumn::of::<C::Record>);
        let tests: Vec<_> = names
            .iter()
            .zip(values)
            .filter_map(|(name, value)| Some(Where::eq(column(name)?, value)))
            .collect();
        if tests.len() < names.len() {
            return Ok(None);
        }
        self.query()
            .await?
            .filter(Where::all(tests))
            .one(&self.db)
            .await
    }
}

/// Gives an action with a field `access` its `new`, its common settings, and its way into `Actions`.
macro_rules! generic_action {
    ($name:ident $(, $scope:ident)?) => {
        impl<C: Resource> $name<C> {
            /// With the usual settings.
            pub fn new() -> Self {
                Self::default()
            }

            /// Requires an RBAC permission. Its rules get the record under the name of its class, as `post`.
            pub fn permission(mut self, name: &str) -> Self {
                self.access.permission = Some(name.to_owned());
                self
            }

            $(
            /// Narrows the records of this action further than [`Resource::scope`] does.
            pub fn $scope(mut self, scope: impl Fn(Query<C::Record>) -> Query<C::Record> + Send + Sync + 'static) -> Self {
                self.access.scopes.push(std::sync::Arc::new(scope));
                self
            }
            )?
        }

        #[diagnostic::do_not_recommend]
        impl<C: Resource> yiron_web::controllers::IntoAction<(C,)> for $name<C> {
            fn into_action(self) -> yiron_web::__private::ActionSource {
                yiron_web::__private::ActionSource::Generic(Box::new(|plan| $crate::access::plan(self, plan)))
            }
        }
    };
}
