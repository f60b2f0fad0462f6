//! What the actions that write have in common.

use yiron_core::check::Mistake;
use yiron_core::di::Plan;
use yiron_core::model::{DEFAULT_SCENARIO, Model};
use yiron_core::{Error, Result};
use yiron_orm::DbFailure;
use yiron_orm::record::ActiveRecord;

use crate::Resource;
use crate::access::Call;

pub(crate) fn plan_scenario<R: ActiveRecord>(plan: &mut Plan, scenario: &mut Option<String>) {
    *scenario = plan.optional("scenario", || scenario.take());
    let name = scenario.as_deref().unwrap_or(DEFAULT_SCENARIO);
    if !R::new().definition().has_scenario(name) {
        plan.report(Mistake::new(
            &plan.origin_of("scenario"),
            format!("the record has no scenario `{name}`"),
        ));
    }
}

/// What a handler of the record has cancelled.
pub(crate) fn refused() -> Error {
    Error::new(409, "This change was refused.")
}

/// A constraint that no rule has caught is the request's conflict, and not a fault of the server.
fn conflict(error: Error) -> Error {
    let message = match DbFailure::of(&error) {
        Some(DbFailure::Unique(_)) => "Another record has these values already.",
        Some(DbFailure::ForeignKey(_)) => REFERENCE,
        _ => return error,
    };
    Error::new(409, message).with_source(error.to_string())
}

const REFERENCE: &str = "Other records depend on this one, or it refers to one that is gone.";

impl<C: Resource> Call<'_, C> {
    /// The record to load the input into: a new one, or the one that the request names.
    pub(crate) async fn editable(&self, is_new: bool, scenario: Option<&str>) -> Result<C::Record> {
        let mut record = if is_new {
            self.check(None).await?;
            self.controller.new_record(self.cx).await?
        } else {
            self.find().await?
        };
        scenario
            .into_iter()
            .for_each(|scenario| record.set_scenario(scenario));
        Ok(record)
    }

    pub(crate) async fn save(&self, record: &mut C::Record) -> Result<bool> {
        match self
            .controller
            .save(self.cx, &self.db, record)
            .await
            .map_err(conflict)?
        {
            false if record.errors().is_empty() => Err(refused()),
            is_saved => Ok(is_saved),
        }
    }

    pub(crate) async fn delete(&self) -> Result<()> {
        self.find()
            .await?
            .delete(&self.db)
            .await
            .map_err(conflict)?
            .then_some(())
            .ok_or_else(refused)
    }
}
