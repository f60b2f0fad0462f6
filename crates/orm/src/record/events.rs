//! The events of a record. Those of a save or a delete run inside its transaction, except `AfterCommit`.

use yiron_core::__private::EventType;

use super::ActiveRecord;
use crate::Db;

macro_rules! events {
    ($($(#[$doc:meta])* $name:ident $({ $(#[$field_doc:meta])* $flag:ident: $type:ty })?)*) => {
        $(
            $(#[$doc])*
            #[non_exhaustive]
            pub struct $name<R> {
                /// The record.
                pub record: R,
                /// The database or transaction. Queries must use it to be part of the change.
                pub db: Db,
                $(
                    $(#[$field_doc])*
                    pub $flag: $type,
                )?
            }

            impl<R> $name<R> {
                pub(super) fn about<P>(&self, record: P) -> $name<P> {
                    $name { record, db: self.db.clone(), $($flag: self.$flag)? }
                }
            }
        )*

        /// The events of the record class `R`, beside those of validation.
        pub fn declared<R: ActiveRecord>() -> Vec<EventType> {
            vec![$(EventType::of::<$name<R>>()),*]
        }
    };
}

events! {
    /// A query has found a record, and loaded its relations.
    AfterFind
    /// A record has been read again.
    AfterRefresh
    /// A record is about to be written. A handler can change it, or cancel the save.
    BeforeSave {
        /// Whether the record is being added rather than changed.
        is_insert: bool
    }
    /// A record has been written. Its old attributes are still those from before.
    AfterSave {
        /// Whether the record is being added rather than changed.
        is_insert: bool
    }
    /// A record is about to be deleted. A handler can cancel that.
    BeforeDelete
    /// A record has been deleted.
    AfterDelete
    /// A save or a delete has been committed, with the outermost transaction around it. This is the
    /// place for mail, files and other effects that a rollback would not undo.
    ///
    /// The record is as `AfterSave` or `AfterDelete` left it, and `db` is outside the transaction. An
    /// error of a handler is logged.
    ///
    /// ```
    /// use yiron_core::events::Event;
    /// use yiron_orm::record::{AfterCommit, Operation};
    ///
    /// # struct Post { title: String }
    /// async fn announce(event: &mut Event<AfterCommit<Post>>) -> yiron_core::Result<()> {
    ///     if event.operation == Operation::Insert {
    ///         println!("New: {}", event.record.title);
    ///     }
    ///     Ok(())
    /// }
    /// ```
    AfterCommit {
        /// What was done with the record.
        operation: Operation
    }
}

/// What a write does with a record's row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// It adds the row.
    Insert,
    /// It changes the row.
    Update,
    /// It deletes the row.
    Delete,
}
