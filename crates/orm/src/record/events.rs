//! The events of a record. Those of a save or a delete run inside its transaction.

use yiron_core::__private::EventType;

use super::ActiveRecord;
use crate::Db;

macro_rules! events {
    ($($(#[$doc:meta])* $name:ident $({ $flag:ident })?)*) => {
        $(
            $(#[$doc])*
            #[non_exhaustive]
            pub struct $name<R> {
                /// The record.
                pub record: R,
                /// The database or transaction. Queries must use it to be part of the change.
                pub db: Db,
                $(
                    /// Whether the record is being added rather than changed.
                    pub $flag: bool,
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
    BeforeSave { is_insert }
    /// A record has been written. Its old attributes are still those from before.
    AfterSave { is_insert }
    /// A record is about to be deleted. A handler can cancel that.
    BeforeDelete
    /// A record has been deleted.
    AfterDelete
}
