//! What a controller says about its records, for all of its generic actions.

use yiron_core::Result;
use yiron_core::class::Component;
use yiron_orm::Db;
use yiron_orm::query::Query;
use yiron_orm::record::ActiveRecord;
use yiron_web::Context;
use yiron_web::views::ViewData;

/// A controller of one class of records. Only `Record` is required.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say which records it is about",
    note = "add `impl Resource for {Self} {{ type Record = Post; }}`"
)]
#[allow(
    async_fn_in_trait,
    reason = "an action stays on its thread, so its future need not be `Send`"
)]
pub trait Resource: Component {
    /// The class of its records.
    type Record: ActiveRecord;

    /// Narrows the records that this request can list or name, and adds the relations to load. Any
    /// other record is a 404.
    async fn scope(
        &self,
        _cx: &Context,
        query: Query<Self::Record>,
    ) -> Result<Query<Self::Record>> {
        Ok(query)
    }

    /// Fails if the user may not run `action`. There is no record for a list or a new one.
    async fn check_access(
        &self,
        _cx: &Context,
        _action: &str,
        _record: Option<&Self::Record>,
    ) -> Result<()> {
        Ok(())
    }

    /// A new record, before the input is loaded into it.
    async fn new_record(&self, _cx: &Context) -> Result<Self::Record> {
        Ok(Self::Record::new())
    }

    /// Validates and stores a record that has the input loaded, and says whether it is stored.
    async fn save(&self, _cx: &Context, db: &Db, record: &mut Self::Record) -> Result<bool> {
        record.save(db).await
    }

    /// Adds to what the view of a page gets, such as the choices of a list.
    async fn view_data(&self, _cx: &Context, _action: &str, data: ViewData) -> Result<ViewData> {
        Ok(data)
    }
}
